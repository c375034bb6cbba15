"""Pyramids, masks, resampled views, and the filters that run on them."""
