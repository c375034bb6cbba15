# For the visual_odometry node, and for `feature-tracker odometry --config`.
# Lines that are commented out show the default. docs/odometry.md explains the node, and
# docs/parameters.md lists every parameter. The launch arguments right, depth and imu switch
# those sensors on.
/**:
  ros__parameters:
    # The fixed frame. It begins at the base, with x ahead and z up.
    # odom_frame: odom
    # Empty means the top of the static transforms above the camera, which is usually base_link.
    # base_frame: ""
    # Turn it off where a filter or the wheels already publish odom to base_link.
    # publish_tf: true
    # For a robot on a flat floor: height, roll and pitch then stay zero and cannot drift.
    # planar: false

    # More points average out more noise, and take about proportionally longer.
    # max_tracks: 120
    # White means keep. Black out the robot's own body, which never moves in the image.
    # mask: ""
    # The depth camera's error at 1 m. The noise is also estimated while running.
    # depth_noise: 0.003

    # How abruptly the camera may move. Smaller values give a narrower covariance while nothing
    # is seen, and find the old landmarks again only if they are nearer to the prediction.
    # linear_noise: 0.7
    # angular_noise: 1.0
    # For so long without a measured pose, the last velocity is kept. After that it fades.
    # lost_after: 2.0
