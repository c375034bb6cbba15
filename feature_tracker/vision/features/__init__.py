"""Corners, and the patches by which a point is known again."""
