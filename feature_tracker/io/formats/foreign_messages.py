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
}
FIELDS = {
    "vision_msgs": _VISION_MSGS,
    "tf2_msgs": {"TFMessage": "geometry_msgs/TransformStamped[] transforms"},
}


def definitions(package: str) -> dict[str, str]:
    """Return the text of a .msg file for each type of a package."""
    return {name: fields.replace(", ", "\n") + "\n" for name, fields in FIELDS[package].items()}
