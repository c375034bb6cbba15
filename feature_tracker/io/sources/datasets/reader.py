"""The frame sets of a dataset's folder."""

import heapq
import math
import os
from collections.abc import Callable, Iterator
from operator import itemgetter
from pathlib import Path

from feature_tracker.core.arrays import Array
from feature_tracker.core.errors import ImageError, InputError
from feature_tracker.core.frame_set import NANOSECONDS, FrameSet
from feature_tracker.io.formats.calibration import find_calibration, kitti_raw, read_calibration
from feature_tracker.io.formats.image_files import decode_image, image_bytes
from feature_tracker.io.sources.datasets.layouts import Layout
from feature_tracker.io.sources.depths import in_metres
from feature_tracker.io.sources.encodings import ImageDecoder
from feature_tracker.io.sources.pairing import Paired, Pairer, Sample
from feature_tracker.io.sources.recording import (
    WITHOUT_OWN_STAMPS,
    Recording,
    Warn,
    Wishes,
    stamp_at,
)
from feature_tracker.io.sources.transforms import DATASET_FRAMES, mounts_of


class Dataset(Recording):
    """Pairs the files of a layout by their stamps, as a node would its messages."""

    def __init__(
        self, path: Path, layout: Layout, fps: float | None, wishes: Wishes, warn: Warn
    ) -> None:
        super().__init__()
        self._layout, self._fps, self._wishes, self._warn = layout, fps, wishes, warn
        self.count = len(layout.files["image"])
        if not self.count:
            raise InputError(f"{path} is laid out as {layout.name}, but lists no image")
        places = {name: files[0][1].parent for name, files in layout.files.items() if files}
        places |= {"imu": layout.imu_file} if layout.imu_file and not fps else {}
        if layout.imu_file and fps:
            self.left_out["imu"] = WITHOUT_OWN_STAMPS
        self.left_out |= layout.left_out
        self.sensors = {name: os.path.relpath(place, path) for name, place in places.items()}
        self.description = f"{layout.name}: images {self.sensors.pop('image')}"
        self.calibration_file, self._calibration = find_calibration(path), layout.usual_calibration
        if self.calibration_file:
            self.calibrated_by = os.path.relpath(self.calibration_file, path)
            if self.calibration_file.name == kitti_raw.FILE_NAME:
                self.calibration_file = path  # only the drive tells which of its cameras is meant
            self._calibration = read_calibration(self.calibration_file)
        elif self._calibration:
            self.calibrated_by = "the dataset's default"

    def __iter__(self) -> Iterator[FrameSet]:
        left, right = ImageDecoder(), ImageDecoder()
        unit = self._wishes.depth_unit or self._layout.depth_unit

        def read(file: Path | None, decode: Callable[[bytes], Array]) -> Array | None:
            try:
                return decode(image_bytes(file)) if file else None
            except (ImageError, OSError) as error:
                self._warn(f"skipped {file}: {getattr(error, 'strerror', error)}")
                return None

        mounts = mounts_of(self._calibration) if self.with_transforms and self._calibration else ()
        for index, paired in enumerate(self._paired()):
            if (image := read(paired.image, left.decode_file)) is not None:
                files = {name: file for name, (_, file) in paired.partners.items()}
                yield FrameSet(
                    image,
                    stamp_at(index, self._fps) if self._fps else paired.stamp_ns,
                    index=index,
                    calibration=self._calibration,
                    right=read(files.get("right"), right.decode_file),
                    depth=read(
                        files.get("depth"),
                        lambda data: in_metres(decode_image(data), unit),
                    ),
                    imu=paired.imu_rows(),
                    right_skew=paired.skew("right"),
                    depth_skew=paired.skew("depth"),
                    sensor_frames=DATASET_FRAMES,
                    transforms=mounts,
                )
                mounts = ()

    def _paired(self) -> Iterator[Paired[Path]]:
        pairer = Pairer[Path].for_recording(self.sensors, self._wishes.tolerance)
        streams: list[list[tuple[int, str, Path | Sample]]] = [
            [(stamp, name, file) for stamp, file in files]
            for name, files in self._layout.files.items()
            if name == "image" or name in self.sensors
        ]
        if "imu" in self.sensors:
            streams.append([(sample[0], "imu", sample) for sample in self._layout.samples()])
        for stamp, name, item in heapq.merge(*streams, key=itemgetter(0)):
            now = stamp / NANOSECONDS
            if not isinstance(item, Path):
                pairer.add_samples([item], now)
            else:
                pairer.add(name, item, stamp, now)
            yield from pairer.due(now)
        yield from pairer.due(math.inf)
