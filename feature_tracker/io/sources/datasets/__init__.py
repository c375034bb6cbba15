"""Datasets as they are downloaded: EuRoC and TUM-VI, KITTI odometry, and TUM RGB-D."""
