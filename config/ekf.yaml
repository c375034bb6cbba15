# For robot_localization's ekf_node: fuses the visual twist with wheel odometry.
#   ros2 run robot_localization ekf_node --ros-args --params-file ekf.yaml
# The filter publishes odom to base_link, so start visual_odometry with publish_tf:=false, and
# turn off the wheel driver's own transform too.
/**/ekf_filter_node:
  ros__parameters:
    frequency: 30.0
    # For a robot on a floor. For one that flies or climbs, set it to false and fuse all six
    # values of the visual twist.
    two_d_mode: true
    publish_tf: true
    odom_frame: odom
    # The top of the URDF, and the same as visual_odometry's base_frame. On many robots that is
    # base_footprint.
    base_link_frame: base_link
    world_frame: odom

    # The visual twist is as old as the camera's and the tracker's delay, so it arrives after
    # newer wheel messages. The filter then goes back and applies it at its own stamp.
    smooth_lagged_data: true
    history_length: 0.5

    # Each list is x y z, roll pitch yaw, vx vy vz, vroll vpitch vyaw, ax ay az.
    # Only twists are fused: two poses drift apart, and the filter would jump between them.
    # While the camera sees nothing its covariance grows, so the wheels take over by themselves.
    odom0: /visual_odometry/odom
    odom0_config: [false, false, false,
                   false, false, false,
                   true,  true,  false,
                   false, false, true,
                   false, false, false]
    odom0_queue_size: 10

    # Put your driver's topic here. It must state a covariance: a driver that sends zeros is
    # believed over everything else. Fusing its vy of zero says that the robot cannot slide.
    odom1: /wheel/odometry
    odom1_config: [false, false, false,
                   false, false, false,
                   true,  true,  false,
                   false, false, true,
                   false, false, false]
    odom1_queue_size: 10
