"""One lens, in the format of each program."""

ROS_CALIBRATION = """image_width: 640
image_height: 480
camera_matrix: {rows: 3, cols: 3, data: [500, 0, 320, 0, 501, 240, 0, 0, 1]}
distortion_model: plumb_bob
distortion_coefficients: {rows: 1, cols: 4, data: [-0.2, 0.05, 1e-3, 0]}
"""
OPENCV_CALIBRATION = """%YAML:1.0
---
image_width: 640
image_height: 480
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 500., 0., 320., 0., 5.01e+02, 240., 0., 0., 1. ]
distortion_coefficients: !!opencv-matrix
   data: [ -0.2, 0.05, 1.e-03, 0. ]
"""
KALIBR_CALIBRATION = """cam0:
  camera_model: pinhole
  intrinsics: [500, 501, 320, 240]
  distortion_model: radtan
  distortion_coeffs: [-0.2, 0.05, 0.001, 0]
  resolution: [640, 480]
cam1:
  intrinsics: [400, 400, 320, 240]
  distortion_model: equidistant
  resolution: [640, 480]
"""
VINS_CALIBRATION = """%YAML:1.0
---
model_type: PINHOLE
image_width: 640
image_height: 480
distortion_parameters:
   k1: -2e-01
   k2: 0.05
   p1: 1.e-03
   p2: 0
projection_parameters: {fx: 500, fy: 5.01e+02, cx: 320, cy: 240}
"""
ORB_SLAM_CALIBRATION = """Camera.width: 640
Camera.height: 480
Camera.fx: 500
Camera.fy: 501
Camera.cx: 320
Camera.cy: 240
Camera.k1: -0.2
Camera.k2: 0.05
Camera.p1: 0.001
Camera.p2: 0
Camera.k3: 0.1
"""
MOUNTED_CALIBRATION = KALIBR_CALIBRATION.replace(
    "cam1:\n",
    "  T_cam_imu: [[0, 1, 0, 0], [-1, 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]\n"
    "cam1:\n  T_cn_cnm1: [[1, 0, 0, -0.1], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]\n",
)
FORMATS = {
    "ros": ROS_CALIBRATION,
    "opencv": OPENCV_CALIBRATION,
    "kalibr": MOUNTED_CALIBRATION,
    "vins": VINS_CALIBRATION,
    "orb_slam": ORB_SLAM_CALIBRATION + "Camera.bf: 50",
}
