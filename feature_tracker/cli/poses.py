"""The camera's poses for `feature-tracker object`: from a bag's TF, or from a path file."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.errors import InputError, TransformError
from feature_tracker.core.frame_set import NANOSECONDS, FrameSet
from feature_tracker.core.transforms import plain_frame
from feature_tracker.geometry.poses import interpolated
from feature_tracker.io.formats.path_files import read_path
from feature_tracker.runtime.pipeline import Pipeline
from feature_tracker.runtime.stream_parameters import StreamParameters

_MAX_LOOK_AHEAD = 30
"""The frames that may wait in memory for a transform that was recorded after its image."""
_MAX_STEP, _STAMP_SLACK = 0.5, 0.005
"""In seconds: the longest gap in a path that is bridged, and the rounding of its stamps."""


def after_their_transforms(
    frames: Iterable[FrameSet], pipeline: Pipeline[StreamParameters]
) -> Iterator[FrameSet]:
    """Give the pipeline each transform at once, and yield a frame when its own has been read."""
    waiting: deque[FrameSet] = deque()
    for frame in frames:
        pipeline.transforms.add(frame.transforms)
        waiting.append(replace(frame, transforms=()))
        while waiting and (
            len(waiting) > _MAX_LOOK_AHEAD
            or not pipeline.awaits_transform(waiting[0].frame_id, waiting[0].stamp_ns)
        ):
            yield waiting.popleft()
    yield from waiting


class PathPoses:
    """The poses of a path file, by their stamps, or by their lines if the file has no stamps."""

    def __init__(self, file: Path, child: str) -> None:
        """`child` is the frame whose poses they are; by default the one that odometry reports."""
        self._file, self._child, self._path = file, plain_frame(child), read_path(file)
        if self._path.stamps is not None and (np.diff(self._path.stamps) < 0).any():
            raise InputError(f"the stamps of {file} go back in time; sort its lines")
        self._posed = self._unposed = 0

    def attached(
        self, frames: Iterable[FrameSet], pipeline: Pipeline[StreamParameters]
    ) -> Iterator[FrameSet]:
        """Yield the frames with the camera's pose. Raise at the end if none has had one."""
        tree, fixed, stamp = pipeline.transforms, pipeline.fixed_frame, 0.0
        for frame in frames:
            tree.add(frame.transforms)
            camera, stamp = plain_frame(frame.frame_id), frame.stamp_ns / NANOSECONDS
            try:
                child = self._child or tree.static_root(camera, fixed)
                mount = tree.lookup(child, camera, frame.stamp_ns)
            except TransformError as error:
                raise InputError(f"--poses-frame cannot be used: {error}") from error
            pose = self._pose_at(frame.index, stamp)
            self._posed += pose is not None
            self._unposed += pose is None
            pose = None if pose is None else pose @ mount
            yield replace(frame, transforms=(), pose=pose, fixed_frame=fixed)
        if self._unposed and not self._posed and (stamps := self._path.stamps) is not None:
            raise InputError(
                f"{self._file} has no pose at the stamp of any image: it runs from {stamps[0]:.2f} "
                f"to {stamps[-1]:.2f} s, and the last image is at {stamp:.2f} s"
            )

    def leftovers(self) -> str:
        """Say what does not fit between the file and the images."""
        if self._path.stamps is None and len(self._path.poses) != self._posed + self._unposed:
            return (
                f"{self._file} has no stamps, and {len(self._path.poses)} poses for "
                f"{self._posed + self._unposed} images; line 1 was taken for the first image"
            )
        return f"{self._file} has no pose for {self._unposed} images" if self._unposed else ""

    def _pose_at(self, index: int, stamp: float) -> Floats | None:
        stamps, poses = self._path.stamps, self._path.poses
        if stamps is None:
            return poses[index] if index < len(poses) else None
        after = int(np.searchsorted(stamps, stamp))
        if 0 < after < len(stamps) and (step := stamps[after] - stamps[after - 1]) <= _MAX_STEP:
            return interpolated(poses[after - 1], poses[after], (stamp - stamps[after - 1]) / step)
        near = (k for k in (after - 1, after) if 0 <= k < len(stamps))
        return next((poses[k] for k in near if abs(stamps[k] - stamp) <= _STAMP_SLACK), None)
