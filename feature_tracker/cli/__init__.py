"""The `feature-tracker` command."""
