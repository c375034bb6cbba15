"""Which tracks there are, and which measurement is whose. Nothing here knows about images."""
