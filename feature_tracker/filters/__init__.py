"""Estimation on batches of arrays. Nothing here knows about images."""
