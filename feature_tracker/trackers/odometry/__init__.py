"""Visual odometry from stereo or depth: point tracks, and a sliding-window bundle adjustment."""
