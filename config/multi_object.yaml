# For multi_object.launch.py, and for `feature-tracker object --config`.
# Lines that are commented out show the default; docs/parameters.md lists every parameter.
/**:
  ros__parameters:
    method: multi_object

    # For a detector that gives boxes in its network's pixels: "width,height", and how it fits them.
    # detector_size: ""
    # detector_fit: stretch

    # With depth or a right camera. In odom, a parked object stands still while the robot drives.
    # fixed_frame: ""
    # The nearest object of this class becomes the target of ~/target_pose, and stays it.
    # target_class: ""
    # Longer drives on through longer occlusions, by a guess.
    # target_coast: 0.5

    # Lower finds faint objects, and reports more false ones. Let the detector publish weaker boxes
    # too: they only continue tracks.
    # start_score: 0.5
    # Longer hides more false boxes, and reports a new object later. Longer than the time between
    # two runs of the detector, and only what it sees twice is reported.
    # confirm_after: 0.1
    # A class may waver, as between car and truck. Switch off if the classes mean nothing.
    # match_classes: true
    # Raise for a detector whose boxes jump about: tracks get smoother, and covariances wider.
    # box_noise: 0.1

    # Longer rides out longer occlusions before LOST, but steers the robot by a guess for longer.
    # max_missed: 1.0
    # max_coast: 1.0
    # Longer gives more returning objects their ids, and more strangers one that is not theirs.
    # forget_after: 5.0

    # At least the detector's latency. Every image of that time is kept in memory.
    # buffer_seconds: 1.0
    # max_objects: 200
