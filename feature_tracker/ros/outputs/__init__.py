"""Publishers, and the messages that they send."""
