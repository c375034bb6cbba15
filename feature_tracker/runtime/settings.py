"""The parameters of a node or a command: those of its method, and those around the tracker."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from feature_tracker.core.errors import ParameterError, suggest
from feature_tracker.core.parameters import Parameters, number_rows, parameter
from feature_tracker.io.formats.targets import read_joints, read_points
from feature_tracker.runtime.methods import METHODS, find_method, methods_for
from feature_tracker.runtime.timeline import TimeParameters
from feature_tracker.trackers.base import Tracker
from feature_tracker.trackers.figure.deferred import DeferredFigureTracker
from feature_tracker.trackers.objects.group import ObjectGroup
from feature_tracker.trackers.objects.parameters import GroupParameters

BUILT_INTO_ROS = ("use_sim_time", "start_type_description_service", "qos_overrides")


@dataclass(frozen=True, eq=False)
class StreamParameters(TimeParameters):
    calibration: str = parameter("", "ROS or Kalibr calibration file, used instead of camera_info")
    rectified: bool = parameter(False, "The images are already undistorted", live=True)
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

    def target(self) -> Any:
        """Return what to track from the first image."""
        return None


@dataclass(frozen=True, eq=False)
class PointStreamParameters(StreamParameters):
    points: str = parameter("", "File of x,y points to track from the first image")
    vins: str = parameter(
        "none", "Also publish what this VINS estimator reads", choices=("none", "mono", "fusion")
    )
    vins_rate: float = parameter(
        10.0, "Of those clouds; 0 sends one for every image", unit="Hz", range=(0, 1000), live=True
    )

    def target(self) -> Any:
        return read_points(Path(self.points)) if self.points else None


@dataclass(frozen=True, eq=False)
class ObjectStreamParameters(StreamParameters, GroupParameters):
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

    def __post_init__(self) -> None:
        super().__post_init__()
        sizes = number_rows("plane_size", self.plane_size, 2)
        if len(sizes) > 1 or any(size.min() <= 0 for size in sizes):
            raise ParameterError(
                f"plane_size must be one positive width and height, not '{self.plane_size}'"
            )

    def target(self) -> Any:
        groups = ("boxes", self.boxes, 4), ("corners", self.corners, 8), ("seeds", self.seeds, 2)
        return [row for group in groups for row in number_rows(*group)]


@dataclass(frozen=True, eq=False)
class FigureStreamParameters(StreamParameters):
    joints: str = parameter("", "File with the figure's joints in the first image")

    def target(self) -> Any:
        return read_joints(Path(self.joints)) if self.joints else None


@dataclass(frozen=True, eq=False)
class ReplayParameters(Parameters):
    input: str = parameter("", "Video, image folder, ROS 2 bag or ROS 1 bag")
    topic: str = parameter("", "The image topic, if a bag has several")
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
    frame_id: str = parameter("", "Replaces a bag's frame_id, or else 'camera'")
    calibration: str = parameter("", "ROS or Kalibr file to publish as camera_info")
    reliability: str = parameter("reliable", "Of the images", choices=("reliable", "best_effort"))


@dataclass(frozen=True)
class Kind:
    node: str
    parameters: type[StreamParameters]


KINDS = {
    "points": Kind("point_tracker", PointStreamParameters),
    "object": Kind("object_tracker", ObjectStreamParameters),
    "figure": Kind("figure_tracker", FigureStreamParameters),
}


@dataclass(frozen=True)
class Settings:
    kind: str
    method: str
    preset: str
    tracker: Parameters
    stream: Any
    """The kind's own subclass of `StreamParameters`."""
    unused: tuple[str, ...]
    """Parameters that belong to another method of the same kind."""

    @classmethod
    def resolve(cls, kind: str, values: Mapping[str, object]) -> "Settings":
        """Check and sort values from parameter files, flags and launch files."""
        values = {k: v for k, v in values.items() if k.split(".")[0] not in BUILT_INTO_ROS}
        name = values.pop("method", None) or methods_for(kind)[0]
        preset = values.pop("preset", None) or "default"
        method, around = find_method(name, kind).parameters, KINDS[kind].parameters
        own = {key: values.pop(key) for key in method.declarations() if key in values}
        stream = {key: values.pop(key) for key in around.declarations() if key in values}
        # One file may serve all methods of a node.
        others = {
            key for other in methods_for(kind) for key in METHODS[other].parameters.declarations()
        }
        for key in values.keys() - others:
            known = ["method", "preset", *method.declarations(), *around.declarations()]
            raise ParameterError(f"unknown parameter '{key}'; {suggest(key, known)}")
        return cls(
            kind=kind,
            method=str(name),
            preset=str(preset),
            tracker=method.from_values(own, preset),
            stream=around.from_values(stream),
            unused=tuple(values),
        )

    def make_tracker(self) -> Tracker[Any, Any]:
        make = METHODS[self.method].tracker
        if self.kind == "object":
            return ObjectGroup(make, self.tracker, self.stream)
        return (
            DeferredFigureTracker(make(self.tracker))
            if self.kind == "figure"
            else make(self.tracker)
        )
