"""Objects in metres: their depth from stereo or a depth image, filtered in a fixed frame."""
