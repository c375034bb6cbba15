"""What the object trackers share: targets, results, and several objects at once."""
