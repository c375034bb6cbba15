"""Subscriptions, and the reading of their messages."""
