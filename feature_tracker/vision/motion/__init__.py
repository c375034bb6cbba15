"""How points, layers and the whole picture moved from one frame to the next."""
