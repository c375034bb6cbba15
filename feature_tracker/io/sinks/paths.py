"""The base's path as a TUM or KITTI pose file, as CSV or JSON Lines, or as a bag."""

import json
from abc import abstractmethod
from pathlib import Path

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.errors import OutputError
from feature_tracker.core.results import Odometry
from feature_tracker.geometry.poses import inverted, quaternion_of
from feature_tracker.io.sinks.outputs import Outputs, Writer
from feature_tracker.io.sinks.report import BaseMotion, Report
from feature_tracker.io.sinks.tables import TextWriter, exact_seconds, open_bag_writer

_POSE = "x", "y", "z", "qx", "qy", "qz", "qw"
_POSE_ERRORS, _TWIST = ("x", "y", "z", "rx", "ry", "rz"), ("vx", "vy", "vz", "wx", "wy", "wz")
_UPPER = np.triu_indices(6)


def open_path_writer(path: Path | None, outputs: Outputs, topic: str, with_tf: bool) -> Writer:
    """Choose the format by the file's extension; without a file, CSV goes to standard output."""
    if path is None or str(path) == "-":
        return _CsvPath(None)
    if (suffix := path.suffix.lower()) == ".mcap":
        return open_bag_writer(path, outputs, topic, with_tf)
    if suffix not in _WRITERS:
        raise OutputError(
            f"cannot tell the format of {path}; end it in .tum, .kitti or .txt for KITTI, "
            ".csv, .jsonl or .mcap"
        )
    return _WRITERS[suffix](outputs.stage(path))


class _PathWriter(TextWriter):
    """A line for each frame at which the base's pose is known."""

    def __init__(self, path: Path | None) -> None:
        super().__init__(path)
        self._first: BaseMotion | None = None

    def write(self, report: Report) -> None:
        if report.base:
            self._first = self._first or report.base
            self._file.write(self._line(report, report.base, self._first) + "\n")

    @abstractmethod
    def _line(self, report: Report, base: BaseMotion, first: BaseMotion) -> str: ...


class _TumPath(_PathWriter):
    """The stamp, the position, and the quaternion with w last."""

    def _line(self, report: Report, base: BaseMotion, first: BaseMotion) -> str:
        numbers = *base.pose[:3, 3], *quaternion_of(base.pose)
        return " ".join([exact_seconds(base.stamp_ns), *(f"{value:.9f}" for value in numbers)])


class _KittiPath(_PathWriter):
    """The top three rows of each pose, in the frame of the first, as that benchmark has them."""

    def _line(self, report: Report, base: BaseMotion, first: BaseMotion) -> str:
        return " ".join(f"{value:.9e}" for value in (inverted(first.pose) @ base.pose)[:3].ravel())


class _CsvPath(_PathWriter):
    """The pose and the twist, each with the upper triangle of its covariance."""

    def _line(self, report: Report, base: BaseMotion, first: BaseMotion) -> str:
        row = {"frame": report.frame.index, "stamp": exact_seconds(base.stamp_ns)}
        row |= _columns(report, base)
        return (",".join(row) + "\n") * (base is first) + ",".join(map(str, row.values()))


class _JsonLinesPath(_PathWriter):
    """The columns of the CSV, and the two frame ids."""

    def _line(self, report: Report, base: BaseMotion, first: BaseMotion) -> str:
        frames = {"frame_id": base.odom_frame, "child_frame_id": base.base_frame}
        rest = json.dumps(frames | _columns(report, base), separators=(",", ":"))
        return f'{{"frame":{report.frame.index},"stamp":{exact_seconds(base.stamp_ns)},{rest[1:]}'


_WRITERS: dict[str, type[_CsvPath | _JsonLinesPath | _KittiPath | _TumPath]] = {
    ".tum": _TumPath,
    ".kitti": _KittiPath,
    ".txt": _KittiPath,
    ".csv": _CsvPath,
    ".jsonl": _JsonLinesPath,
}


def _columns(report: Report, base: BaseMotion) -> dict[str, object]:
    assert isinstance(report.result, Odometry)
    pose = np.concatenate([base.pose[:3, 3], quaternion_of(base.pose)])
    return {
        **dict(zip(_POSE, pose.round(9).tolist(), strict=True)),
        **dict(zip(_TWIST, base.twist.round(6).tolist(), strict=True)),
        "quality": round(report.result.quality, 4),
        "status": report.result.status.name,
        **_triangle(_POSE_ERRORS, base.covariance),
        **_triangle(_TWIST, base.twist_covariance),
    }


def _triangle(names: tuple[str, ...], covariance: Floats) -> dict[str, float]:
    return {
        f"var_{names[i]}" if i == j else f"cov_{names[i]}_{names[j]}": float(f"{value:.10g}")
        for i, j, value in zip(*_UPPER, covariance[_UPPER], strict=True)
    }
