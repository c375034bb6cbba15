# For the point_tracker node, and for `feature-tracker points --config`.
# Lines that are commented out show the default preset's value; a line that is set overrides
# either preset. docs/parameters.md lists every parameter.
/**:
  ros__parameters:
    # imm_jv makes the fewest mistakes; docs/methods.md says when to choose another.
    method: imm_jv
    # "paper" is the published algorithm, for comparison rather than for a robot.
    preset: default

    # Time grows about linearly with the number of points.
    max_tracks: 150
    # Wider spacing constrains a pose better; narrower finds more points in a bare scene.
    min_distance: 20.0

    # Longer keeps ids through longer occlusions, at a greater risk of taking a look-alike.
    # max_coast: 1.0
    # Smaller ends tracks sooner under a changing view, so that those that remain are more exact.
    # max_drift: 2.0

    # 0.5 quarters the pixels and doubles the error. Results stay in input pixels.
    # scale: 1.0
    # Finds corners in shadows, and costs about a millisecond. Exposure steps do not need it.
    # equalize: false
    # White means keep. Black out the robot's own body, and a fisheye's rim.
    # mask: ""

    # A longer gap between stamps restarts tracking. Raise it for a camera that pauses.
    # max_gap: 1.0
    # "auto" follows the camera. Best effort loses large images; see docs/troubleshooting.md.
    # reliability: auto
    # A ROS, Kalibr, VINS or ORB-SLAM file, for cameras that publish no camera_info.
    # calibration: ""

    # The launch arguments right, depth and imu switch those sensors on; see docs/sensors.md.
    # Larger finds nearer points in the right image, and more look-alikes.
    # max_disparity: 0.25
    # The depth camera's error at 1 m. The covariances in metres rest on it.
    # depth_noise: 0.003
    # Longer pairs slower sensors, and delays the frames whose partner never comes.
    # pair_timeout: 0.1
    # x, y, z, w of the IMU in the optical frame, in place of TF or the calibration file.
    # imu_rotation: ""
