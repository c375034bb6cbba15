# For the object_tracker node, and for `feature-tracker object --config`.
# Lines that are commented out show the default preset's value; a line that is set overrides
# either preset. docs/parameters.md lists every parameter.
/**:
  ros__parameters:
    # mean_shift follows any box. point_cloud needs a textured surface, and gives exact corners.
    # For many objects from a detector, start from multi_object.yaml.
    method: mean_shift
    # "paper" is the published algorithm, for comparison rather than for a robot.
    preset: default

    # Targets in the first image. More can come from ~/add, ~/boxes and ~/detections.
    # boxes: ""    # "x,y,width,height; ..."
    # corners: ""  # "x,y,x,y,x,y,x,y", clockwise from the top left
    # Takes the largest thing that moves, but only before a camera that stands still.
    # auto: false

    # Longer rides out longer occlusions before LOST, but steers the robot by a guess for longer.
    # max_coast: 1.0
    # For mean_shift, higher gives up on a hidden target sooner; lower holds one that changes fast.
    # min_confidence: 0.36

    # For point_cloud, "width,height" in metres. With a calibration, the pose appears on ~/pose.
    # plane_size: ""
    # For point_cloud, "deformable" lets a sheet bend, at the price of less exact corners.
    # geometry: planar

    # How late a detector's boxes may be. Every image of that time is kept in memory.
    # buffer_seconds: 1.0
    # How long a running detector may miss an object of its own. Raise it for a program that sends
    # each box only once, in messages that follow each other closely.
    # max_missed: 1.0
