"""The point methods, and what they share: parameters, initiation, deletion and matching."""
