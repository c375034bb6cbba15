"""The fields of other packages' messages, for bags and for stand-ins where a package is missing."""

_VISION_MSGS = {
    "Point2D": "float64 x, float64 y",
    "Pose2D": "vision_msgs/Point2D position, float64 theta",
    "BoundingBox2D": "vision_msgs/Pose2D center, float64 size_x, float64 size_y",
    "ObjectHypothesis": "string class_id, float64 score",
    "ObjectHypothesisWithPose": (
        "vision_msgs/ObjectHypothesis hypothesis, geometry_msgs/PoseWithCovariance pose"
    ),
    "Detection2D": (
        "std_msgs/Header header, vision_msgs/ObjectHypothesisWithPose[] results, "
        "vision_msgs/BoundingBox2D bbox, string id"
    ),
    "Detection2DArray": "std_msgs/Header header, vision_msgs/Detection2D[] detections",
    "BoundingBox2DArray": "std_msgs/Header header, vision_msgs/BoundingBox2D[] boxes",
    "BoundingBox3D": "geometry_msgs/Pose center, geometry_msgs/Vector3 size",
    "Detection3D": (
        "std_msgs/Header header, vision_msgs/ObjectHypothesisWithPose[] results, "
        "vision_msgs/BoundingBox3D bbox, string id"
    ),
    "Detection3DArray": "std_msgs/Header header, vision_msgs/Detection3D[] detections",
}
_YOLO_MSGS = {
    "Point2D": "float64 x, float64 y",
    "Vector2": "float64 x, float64 y",
    "Pose2D": "Point2D position, float64 theta",
    "BoundingBox2D": "Pose2D center, Vector2 size",
    "BoundingBox3D": "geometry_msgs/Pose center, geometry_msgs/Vector3 size, string frame_id",
    "Mask": "int32 height, int32 width, Point2D[] data",
    "KeyPoint2D": "int32 id, Point2D point, float64 score",
    "KeyPoint2DArray": "KeyPoint2D[] data",
    "KeyPoint3D": "int32 id, geometry_msgs/Point point, float64 score",
    "KeyPoint3DArray": "KeyPoint3D[] data, string frame_id",
    "Detection": (
        "int32 class_id, string class_name, float64 score, string id, BoundingBox2D bbox, "
        "BoundingBox3D bbox3d, Mask mask, KeyPoint2DArray keypoints, KeyPoint3DArray keypoints3d"
    ),
    "DetectionArray": "std_msgs/Header header, Detection[] detections",
}
_DEPTHAI_ROS_MSGS = {
    "SpatialDetection": (
        "vision_msgs/ObjectHypothesis[] results, vision_msgs/BoundingBox2D bbox, "
        "geometry_msgs/Point position, bool is_tracking, string tracking_id"
    ),
    "SpatialDetectionArray": "std_msgs/Header header, SpatialDetection[] detections",
    "TrackDetection2D": (
        "vision_msgs/ObjectHypothesisWithPose[] results, vision_msgs/BoundingBox2D bbox, "
        "bool is_tracking, string tracking_id, int32 tracking_age, int32 tracking_status"
    ),
    "TrackDetection2DArray": "std_msgs/Header header, TrackDetection2D[] detections",
}
_YOLO_RESULT = (
    "std_msgs/Header header, vision_msgs/Detection2DArray detections, sensor_msgs/Image[] masks"
)
FIELDS = {
    "vision_msgs": _VISION_MSGS,
    "yolo_msgs": _YOLO_MSGS,
    "yolov8_msgs": _YOLO_MSGS,
    "depthai_ros_msgs": _DEPTHAI_ROS_MSGS,
    "ultralytics_ros": {"YoloResult": _YOLO_RESULT},
    "tf2_msgs": {"TFMessage": "geometry_msgs/TransformStamped[] transforms"},
}


def definitions(package: str) -> dict[str, str]:
    """Return the text of a .msg file for each type of a package."""
    return {name: fields.replace(", ", "\n") + "\n" for name, fields in FIELDS[package].items()}
