"""The parameters around a tracker: its camera, its topics, and what it first tracks."""

from dataclasses import dataclass, replace
from pathlib import Path

from scipy.spatial.transform import Rotation

from feature_tracker.core.arrays import Floats
from feature_tracker.core.detections import Detections
from feature_tracker.core.errors import ParameterError
from feature_tracker.core.frame_set import SENSORS
from feature_tracker.core.parameters import Parameters, number_rows, parameter
from feature_tracker.core.results import StreamResult
from feature_tracker.core.transforms import is_unit_quaternion, plain_frame
from feature_tracker.geometry.network_input import FITS, to_image_pixels
from feature_tracker.io.formats.targets import read_joints, read_points
from feature_tracker.io.sources.pairing import USUAL_TOLERANCE
from feature_tracker.runtime.methods import (
    CROWD_METHODS,
    FIGURE_METHODS,
    OBJECT_METHODS,
    ODOMETRY_METHODS,
    POINT_METHODS,
)
from feature_tracker.runtime.timeline import TimeParameters
from feature_tracker.runtime.vitals import HealthParameters
from feature_tracker.trackers.base import Tracker
from feature_tracker.trackers.figure.deferred import DeferredFigureTracker
from feature_tracker.trackers.objects.group import ObjectGroup
from feature_tracker.trackers.objects.parameters import GroupParameters
from feature_tracker.trackers.odometry.tracker import NEEDS_RANGE

StreamTracker = Tracker[Parameters, StreamResult]


@dataclass(frozen=True, eq=False)
class StreamParameters(HealthParameters, TimeParameters):
    """What every tracker node takes beside its method's parameters."""

    calibration: str = parameter(
        "", "Calibration file or dataset folder, used instead of camera_info", is_path=True
    )
    rectified: bool = parameter(False, "The images are already undistorted", live=True)
    trust_topic_names: bool = parameter(
        True,
        "Take image_rect as rectified, and depth named aligned or registered as that",
        live=True,
    )
    recorded_topics: str = parameter(
        "", "The image's and the depth's topic in a bag that is played under other names"
    )
    transport: str = parameter(
        "auto",
        "Which image topic to read; auto takes the raw one where it is published",
        choices=("auto", "raw", "compressed"),
    )
    reliability: str = parameter(
        "auto",
        "Of the image subscription; auto follows the camera, also when it restarts",
        choices=("auto", "reliable", "best_effort"),
    )
    queue_depth: int = parameter(
        10, "Images that may wait for a tracker that is briefly late", range=(1, 1000)
    )
    output_reliability: str = parameter(
        "reliable", "Of the published topics", choices=("reliable", "best_effort")
    )
    autostart: bool = parameter(True, "Configure and activate without a lifecycle manager")

    @property
    def sensors(self) -> tuple[str, ...]:
        """The other sensors in use."""
        return tuple(name for name in SENSORS if getattr(self, f"use_{name}", False))

    @property
    def needs_transforms(self) -> bool:
        """Whether the stream reads TF."""
        return False

    def in_image_pixels(self, run: Detections, shape: tuple[int, ...]) -> Detections:
        """Return a detector's run with its boxes in the pixels of an image of this shape."""
        return run

    def imu_mount(self) -> Floats | None:
        """Return the rotation from the IMU's frame to the camera's, if a parameter gives it."""
        return None

    def target(self) -> object:
        """Return what to track from the first image."""
        return None

    def make_tracker(self, method: str, parameters: Parameters) -> StreamTracker:
        """Return the method's tracker, in the form that this kind of stream runs."""
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class PairedStreamParameters(StreamParameters):
    """Those of a stream that can take more than images."""

    use_right: bool = parameter(False, "Read a second camera, for positions in metres")
    use_depth: bool = parameter(False, "Read a depth image")
    depth_registered: bool = parameter(
        False, "Take the depth as the image's own view, whatever its frame_id says", live=True
    )
    baseline: float = parameter(
        0.0,
        "Between the two cameras, in place of the calibration's; 0 keeps that",
        unit="m",
        range=(0, 1000),
    )
    depth_unit: float = parameter(
        0.0,
        "Of the depth values; 0 means millimetres for 16UC1 and metres for 32FC1",
        unit="m",
        range=(0, 1000),
    )
    pair_tolerance: float = parameter(
        USUAL_TOLERANCE,
        "By which a partner's stamp may differ from the image's, up to half a frame",
        unit="s",
        range=(0, 1),
    )
    pair_timeout: float = parameter(
        0.1, "How long an image waits for its partners", unit="s", range=(0, 5)
    )

    @property
    def needs_transforms(self) -> bool:
        return self.use_depth


@dataclass(frozen=True, eq=False)
class RigStreamParameters(PairedStreamParameters):
    """Those of a stream that can also take an IMU."""

    use_imu: bool = parameter(False, "Predict the points with a gyro")
    imu_rotation: str = parameter(
        "",
        "Quaternion x, y, z, w of the IMU in the optical frame, in place of the calibration or TF",
        takes_numbers=True,
    )
    imu_time_shift: float = parameter(
        0.0,
        "Added to an image's stamp to give the IMU's time; 0 keeps the calibration's",
        unit="s",
        range=(-1, 1),
    )
    color_by_depth: bool = parameter(
        True, "In overlays, colour points by their depth where there is any"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self.imu_mount()

    def imu_mount(self) -> Floats | None:
        if not (rows := number_rows("imu_rotation", self.imu_rotation, 4)):
            return None
        if len(rows) > 1 or not is_unit_quaternion(rows[0]):
            raise ParameterError(
                f"imu_rotation must be one unit quaternion x, y, z, w, not '{self.imu_rotation}'"
            )
        result: Floats = Rotation.from_quat(rows[0]).as_matrix()
        return result

    @property
    def needs_transforms(self) -> bool:
        return super().needs_transforms or (self.use_imu and not self.imu_rotation)


@dataclass(frozen=True, eq=False)
class PointStreamParameters(RigStreamParameters):
    """Those of a stream of points."""

    points: str = parameter("", "File of x,y points to track from the first image", is_path=True)
    vins: str = parameter(
        "none", "Also publish what this VINS estimator reads", choices=("none", "mono", "fusion")
    )
    vins_rate: float = parameter(
        10.0, "Of those clouds; 0 sends one for every image", unit="Hz", range=(0, 1000), live=True
    )

    def target(self) -> Floats | None:
        return read_points(Path(self.points)) if self.points else None

    def make_tracker(self, method: str, parameters: Parameters) -> StreamTracker:
        return POINT_METHODS[method].make(parameters)


@dataclass(frozen=True, eq=False)
class OdometryStreamParameters(RigStreamParameters):
    """The parameters of a stream that gives out the motion of the robot's base."""

    odom_frame: str = parameter("odom", "The fixed frame, which begins at the base")
    base_frame: str = parameter(
        "", "The frame whose motion is reported; by default the top static frame above the camera"
    )
    publish_tf: bool = parameter(
        True, "Publish the transform from odom_frame to base_frame", live=True
    )
    planar: bool = parameter(False, "Keep the base on the ground plane: no height, roll or pitch")
    path_length: int = parameter(
        1000, "Most poses in ~/path, which are at least 2 cm apart", range=(2, 100_000), live=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("odom_frame", "base_frame"):
            object.__setattr__(self, name, plain_frame(getattr(self, name).strip()))
        if self.odom_frame in ("", self.base_frame):
            raise ParameterError("odom_frame must be a frame id, and another than base_frame")

    @property
    def needs_transforms(self) -> bool:
        return True

    def make_tracker(self, method: str, parameters: Parameters) -> StreamTracker:
        if not (self.use_right or self.use_depth):
            raise ParameterError(
                f"{NEEDS_RANGE}: set use_right or use_depth, or in a launch file right:= or depth:="
            )
        return ODOMETRY_METHODS[method].make(parameters)


@dataclass(frozen=True, eq=False)
class ObjectStreamParameters(PairedStreamParameters, GroupParameters):
    """Those of a stream of objects."""

    boxes: str = parameter(
        "", "x, y, width, height of each object in the first image", unit="px", takes_numbers=True
    )
    corners: str = parameter(
        "", "x, y of four corners for each plane in the first image", unit="px", takes_numbers=True
    )
    seeds: str = parameter(
        "", "x, y of a pixel from which each object is grown", unit="px", takes_numbers=True
    )
    plane_size: str = parameter(
        "",
        "Width and height of the plane; with a calibration, point_cloud then publishes its pose",
        unit="m",
        takes_numbers=True,
    )
    detector_size: str = parameter(
        "",
        "Width and height of the network's input, if the detector gives its boxes in those pixels",
        unit="px",
        takes_numbers=True,
        live=True,
    )
    detector_fit: str = parameter(
        "stretch", "How the detector fits the image into detector_size", choices=FITS, live=True
    )
    fixed_frame: str = parameter(
        "", "The TF frame, such as odom, in which objects are filtered; by default the camera's"
    )
    transform_timeout: float = parameter(
        0.2, "How long an image waits for its transform to fixed_frame", unit="s", range=(0, 5)
    )
    target_id: int = parameter(
        -1, "The object whose pose is published; -1 for none", range=(-1, 2**53), live=True
    )
    target_class: str = parameter(
        "",
        "Without a target_id, the target is the nearest object of this class, or of 'any'",
        takes_numbers=True,
        live=True,
    )
    target_coast: float = parameter(
        0.5,
        "How long the target's pose is predicted and published while it is not measured",
        unit="s",
        range=(0, 3),
        live=True,
    )
    target_frame: str = parameter("", "Also publish the target as this TF frame; by default none")

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("fixed_frame", "target_frame"):
            object.__setattr__(self, name, plain_frame(getattr(self, name).strip()))
        if self.target_frame and self.target_frame == self.fixed_frame:
            raise ParameterError("target_frame must be a new frame id, and not fixed_frame")
        for name in ("plane_size", "detector_size"):
            sizes = number_rows(name, text := getattr(self, name), 2)
            if len(sizes) > 1 or any(size.min() <= 0 for size in sizes):
                raise ParameterError(f"{name} must be one positive width and height, not '{text}'")

    @property
    def needs_transforms(self) -> bool:
        return super().needs_transforms or bool(self.fixed_frame)

    @property
    def lacks_range(self) -> bool:
        """Whether a parameter asks for positions in metres, and nothing can measure them."""
        wanted = self.fixed_frame or self.target_frame or self.target_class or self.target_id >= 0
        return bool(wanted) and not (self.sensors or self.plane_size)

    def in_image_pixels(self, run: Detections, shape: tuple[int, ...]) -> Detections:
        if run.in_image_pixels or not (
            sizes := number_rows("detector_size", self.detector_size, 2)
        ):
            return run
        boxes = to_image_pixels(run.found.boxes, sizes[0], self.detector_fit, shape)
        return Detections(replace(run.found, boxes=boxes), run.age, in_image_pixels=True)

    def target(self) -> list[Floats]:
        groups = ("boxes", self.boxes, 4), ("corners", self.corners, 8), ("seeds", self.seeds, 2)
        return [row for group in groups for row in number_rows(*group)]

    def make_tracker(self, method: str, parameters: Parameters) -> StreamTracker:
        if method in OBJECT_METHODS:
            return ObjectGroup(OBJECT_METHODS[method].make, parameters, self)
        for name in ("corners", "seeds", "auto", "plane_size"):
            if getattr(self, name):
                raise ParameterError(f"{method} takes boxes and detections, and not {name}")
        return CROWD_METHODS[method].make(parameters)


@dataclass(frozen=True, eq=False)
class FigureStreamParameters(StreamParameters):
    """Those of a stream with a figure."""

    joints: str = parameter("", "File with the figure's joints in the first image", is_path=True)

    def target(self) -> dict[str, object] | None:
        return read_joints(Path(self.joints)) if self.joints else None

    def make_tracker(self, method: str, parameters: Parameters) -> StreamTracker:
        return DeferredFigureTracker(FIGURE_METHODS[method].make(parameters))


@dataclass(frozen=True, eq=False)
class ReplayParameters(Parameters):
    """The parameters of the `replay` node."""

    input: str = parameter("", "Video, image folder, dataset, ROS 2 bag or ROS 1 bag", is_path=True)
    topic: str = parameter("", "The image topic, if a bag has several")
    right_topic: str = parameter("", "That of the right camera, if its name does not tell")
    depth_topic: str = parameter("", "That of the depth, if its name does not tell")
    imu_topic: str = parameter("", "That of the IMU, if a bag has several")
    fps: float = parameter(
        0.0, "Replaces the input's stamps; 0 keeps them", unit="Hz", range=(0, 1e4)
    )
    rate: float = parameter(1.0, "Speed relative to real time", range=(0.001, 1000))
    loop: bool = parameter(False, "Start again at the end")
    subscribers: int = parameter(1, "Wait for this many subscribers to the images", range=(0, 100))
    stamps: str = parameter(
        "recorded", "Keep the stamps, or move them to the wall clock", choices=("recorded", "now")
    )
    clock: bool = parameter(True, "Publish the stamps on /clock")
    transforms: bool = parameter(True, "Publish a bag's TF, or the mounts of a dataset's sensors")
    frame_id: str = parameter("", "Replaces the frame_id of a bag's images, or else 'camera'")
    calibration: str = parameter("", "Calibration file to publish as camera_info", is_path=True)
    reliability: str = parameter("reliable", "Of the images", choices=("reliable", "best_effort"))
