"""One module or folder per method, joining filters to vision."""
