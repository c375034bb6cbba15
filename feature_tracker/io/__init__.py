"""Image encodings, recordings, the files that users write, and the files that we write."""
