"""What a second camera, depth and a gyro add, to whichever method follows the points."""
