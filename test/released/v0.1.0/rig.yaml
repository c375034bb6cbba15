# For rig.launch.py. Each camera's name is the namespace of its tracker, so the tracks of `left`
# are on /left/point_tracker/tracks. Any parameter of that tracker may be set for all or for one.
defaults:
  method: imm_jv
cameras:
  left:
    image: /left/image_raw  # camera_info is taken from beside it, unless it is named too
    max_tracks: 150
  right:
    image: /right/image_raw
    max_tracks: 100
