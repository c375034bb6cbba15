"""Metrics, and rendered scenes whose truth is known exactly."""
