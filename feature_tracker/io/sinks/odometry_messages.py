"""The base's motion and transforms as the fields of ROS messages, for nodes and bags alike."""

from collections.abc import Iterable

from feature_tracker.core.arrays import Floats
from feature_tracker.core.transforms import Transform
from feature_tracker.geometry.poses import quaternion_of
from feature_tracker.io.sinks.messages import Message, header_of, plain_pose, uncertain_pose, xyz
from feature_tracker.io.sinks.report import BaseMotion
from feature_tracker.io.sources.transforms import transform_of


def odometry_message(base: BaseMotion) -> Message:
    """Return what a node publishes on `~/odom`."""
    velocity = {"linear": xyz("Vector3", base.twist[:3]), "angular": xyz("Vector3", base.twist[3:])}
    twist = {
        "twist": Message("geometry_msgs/Twist", velocity),
        "covariance": base.twist_covariance.ravel(),
    }
    fields = {
        "header": header_of(base.stamp_ns, base.odom_frame),
        "child_frame_id": base.base_frame,
        "pose": uncertain_pose(base.pose[:3, 3], quaternion_of(base.pose), base.covariance),
        "twist": Message("geometry_msgs/TwistWithCovariance", twist),
    }
    return Message("nav_msgs/Odometry", fields)


def path_message(base: BaseMotion) -> Message:
    """Return what a node publishes on `~/path`."""
    poses = [stamped_pose(stamp, base.odom_frame, pose) for stamp, pose in base.trail]
    fields = {"header": header_of(base.stamp_ns, base.odom_frame), "poses": poses}
    return Message("nav_msgs/Path", fields)


def stamped_pose(stamp_ns: int, frame_id: str, pose: Floats) -> Message:
    plain = plain_pose(pose[:3, 3], quaternion_of(pose))
    fields = {"header": header_of(stamp_ns, frame_id), "pose": plain}
    return Message("geometry_msgs/PoseStamped", fields)


def base_transform(base: BaseMotion) -> Transform:
    return transform_of(base.odom_frame, base.base_frame, base.pose, base.stamp_ns)


def tf_message(transforms: Iterable[Transform]) -> Message:
    return Message("tf2_msgs/TFMessage", {"transforms": list(map(_stamped_transform, transforms))})


def _stamped_transform(transform: Transform) -> Message:
    shift, turn = xyz("Vector3", transform.translation), xyz("Quaternion", transform.rotation)
    fields = {
        "header": header_of(transform.stamp_ns, transform.parent),
        "child_frame_id": transform.child,
        "transform": Message("geometry_msgs/Transform", {"translation": shift, "rotation": turn}),
    }
    return Message("geometry_msgs/TransformStamped", fields)
