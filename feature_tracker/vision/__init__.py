"""Pixels in, measurements out. Nothing here knows about tracks."""
