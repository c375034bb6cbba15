"""The executables, and what they share: parameters, lifecycle and process."""
