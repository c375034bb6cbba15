"""Overlays: results drawn on their images."""
