"""Joins each image with the right image, the depth and the IMU samples of its moment.

No image is lost for lack of a partner. It waits for one only while that may still come: not once
a later one has arrived, not beyond a timeout, and not for a sensor that keeps failing to deliver.
"""

import itertools
import math
from collections import deque
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.frame_set import NANOSECONDS
from feature_tracker.io.formats.ros_types import Imu, stamp_ns

T = TypeVar("T")
Sample = tuple[int, float, float, float, float, float, float]
"""Of an IMU: the stamp in nanoseconds, three rates, and three accelerations."""

USUAL_TOLERANCE = 0.02
KEPT_PARTNERS, KEPT_SAMPLES = 40, 5000
TIMEOUTS_TO_GIVE_UP = 3
SAME_SKEW_NS = 2_000_000
SAMPLE_LEAD_NS = 50_000_000
"""Samples this far past an image go with it, so that a tracker can apply a time shift."""
FARTHEST_AHEAD_NS = 5 * NANOSECONDS
"""A stamp further past an image is from before time jumped back."""
NO_RATES = "its messages say that they have no rates (angular_velocity_covariance[0] is -1)"


@dataclass
class Paired(Generic[T]):
    """An image with its partners, none of them decoded yet."""

    image: T
    stamp_ns: int
    arrival: float
    partners: dict[str, tuple[int, T]] = field(default_factory=dict)
    """Each with its stamp."""
    samples: list[Sample] | None = None
    """Empty if they have all gone with earlier images; None if the IMU has fallen silent."""
    imu_frame: str = ""

    def skew(self, name: str) -> float:
        return (
            (self.partners[name][0] - self.stamp_ns) / NANOSECONDS if name in self.partners else 0.0
        )

    def imu_rows(self) -> Floats | None:
        if self.samples is None:
            return None
        rows = [((stamp - self.stamp_ns) / NANOSECONDS, *rest) for stamp, *rest in self.samples]
        return np.reshape(rows, (-1, 7))


@dataclass
class _Sensor(Generic[T]):
    """What has arrived from one sensor, and whether it is worth waiting for."""

    queue: deque[tuple[int, T]] = field(default_factory=lambda: deque(maxlen=KEPT_PARTNERS))
    latest_ns: int | None = None
    skew_ns: int = 0
    timeouts: int = 0
    images_since: int = 0


class Pairer(Generic[T]):
    """`now` is in seconds on any one clock. Images come out in the order in which they went in."""

    def __init__(self, sensors: Collection[str], tolerance: float, timeout: float) -> None:
        self.tolerance, self.timeout = tolerance, timeout
        self.imu_reach = 0.0
        """Seconds past an image's stamp up to which samples are awaited."""
        self.imu_frame = ""
        """The frame id of the IMU's latest message, which goes with each image."""
        self._sensors = {name: _Sensor[T]() for name in sensors}
        self._samples: deque[Sample] = deque(maxlen=KEPT_SAMPLES)
        self._waiting: deque[Paired[T]] = deque()
        self._recent: deque[tuple[int, float]] = deque(maxlen=9)

    @classmethod
    def for_recording(cls, sensors: Collection[str], tolerance: float) -> "Pairer[T]":
        """Nothing is in a hurry there, so images wait long, also for the samples past them."""
        pairer = cls(sensors, tolerance, timeout=1.0)
        pairer.imu_reach = SAMPLE_LEAD_NS / NANOSECONDS
        return pairer

    @property
    def is_waiting(self) -> bool:
        return bool(self._waiting)

    def add(self, name: str, item: T, stamp_ns: int, now: float) -> None:
        """Take in an `image`, or a partner by its sensor's name."""
        if name == "image":
            self._waiting.append(Paired(item, stamp_ns, now))
            self._recent.append((stamp_ns, now))
        else:
            self._sensors[name].queue.append((stamp_ns, item))
            self._heard(self._sensors[name], stamp_ns, now)

    def add_samples(self, samples: list[Sample], now: float) -> None:
        if samples:
            self._samples.extend(samples)
            self._heard(self._sensors["imu"], samples[-1][0], now)

    def due(self, now: float) -> list[Paired[T]]:
        """Return the images that need wait no longer."""
        ready = []
        while self._waiting:
            first = self._waiting[0]
            awaited = [s for name, s in self._sensors.items() if self._awaits(name, first.stamp_ns)]
            if awaited and now - first.arrival < self.timeout:
                break
            for sensor in awaited:
                sensor.timeouts += 1
            ready.append(self._completed(self._waiting.popleft()))
        return ready

    def has_stopped(self, name: str) -> bool:
        return self._sensors[name].images_since >= TIMEOUTS_TO_GIVE_UP

    def lag(self, name: str) -> float | None:
        """Return the seconds by which a sensor's latest stamp is behind the latest image's."""
        latest = self._sensors[name].latest_ns
        return (
            None
            if latest is None or not self._recent
            else (self._recent[-1][0] - latest) / NANOSECONDS
        )

    def _heard(self, sensor: _Sensor[T], stamp_ns: int, now: float) -> None:
        """A sensor is worth waiting for again once it has been in time for its image."""
        sensor.latest_ns, sensor.images_since = stamp_ns, 0
        for stamp, arrival in self._recent:
            if (
                abs(stamp - stamp_ns) <= self.tolerance * NANOSECONDS
                and now - arrival < self.timeout
            ):
                sensor.timeouts = 0

    def _awaits(self, name: str, stamp_ns: int) -> bool:
        sensor = self._sensors[name]
        if sensor.timeouts >= TIMEOUTS_TO_GIVE_UP:
            return False
        if sensor.latest_ns is None:
            return True
        reach = self.imu_reach * NANOSECONDS if name == "imu" else 0
        if 0 <= sensor.latest_ns - stamp_ns - reach < FARTHEST_AHEAD_NS:
            return False
        # An early partner may be bettered by the next, unless all are that early.
        index = self._nearest(sensor, stamp_ns)
        return (
            index is None or abs(sensor.queue[index][0] - stamp_ns - sensor.skew_ns) > SAME_SKEW_NS
        )

    def _nearest(self, sensor: _Sensor[T], stamp_ns: int) -> int | None:
        """A partner that is over half a frame away belongs to another image."""
        stamps = [stamp for stamp, _ in self._recent]
        steps = sorted(b - a for a, b in itertools.pairwise(stamps) if b > a)
        limit = min(self.tolerance * NANOSECONDS, steps[len(steps) // 2] / 2 if steps else math.inf)
        gaps = [abs(stamp - stamp_ns) for stamp, _ in sensor.queue]
        return gaps.index(min(gaps)) if gaps and min(gaps) <= limit else None

    def _completed(self, paired: Paired[T]) -> Paired[T]:
        for name, sensor in self._sensors.items():
            sensor.images_since += 1
            if name == "imu":
                samples = self._samples_up_to(paired.stamp_ns)
                lead = -math.inf if sensor.latest_ns is None else sensor.latest_ns - paired.stamp_ns
                covered = -SAMPLE_LEAD_NS / 2 <= lead < FARTHEST_AHEAD_NS
                paired.samples = samples if samples or covered else None
                paired.imu_frame = self.imu_frame
            elif (index := self._nearest(sensor, paired.stamp_ns)) is not None:
                paired.partners[name] = [sensor.queue.popleft() for _ in range(index + 1)][-1]
                sensor.skew_ns, sensor.timeouts = paired.partners[name][0] - paired.stamp_ns, 0
        return paired

    def _samples_up_to(self, stamp_ns: int) -> list[Sample]:
        last = stamp_ns + max(SAMPLE_LEAD_NS, round(self.imu_reach * NANOSECONDS))
        taken = [sample for sample in self._samples if sample[0] <= last]
        later = [sample for sample in self._samples if last < sample[0] < last + FARTHEST_AHEAD_NS]
        self._samples = deque(later, KEPT_SAMPLES)
        return taken


def imu_sample(message: Imu) -> Sample | None:
    """Return a message's stamp, rates and forces, or None if it says that it has no rates."""
    turn, push = message.angular_velocity, message.linear_acceleration
    rates = turn.x, turn.y, turn.z, message.angular_velocity_covariance[0]
    forces = push.x, push.y, push.z, message.linear_acceleration_covariance[0]
    return stated_sample(stamp_ns(message.header.stamp), (*rates, *forces))


def stated_sample(stamp: int, values: Sequence[float]) -> Sample | None:
    """Make a sample of an IMU's rates and forces, each followed by its covariance's first number.

    A -1 there means that the vector is not measured. Without rates there is no sample.
    """
    x, y, z, turn_variance, ax, ay, az, push_variance = values
    forces = (0.0, 0.0, 0.0) if push_variance == -1 else (ax, ay, az)
    return None if turn_variance == -1 else (stamp, x, y, z, *forces)


def newest_of(frames: list[Paired[T]]) -> Paired[T]:
    """Skip to the last image. The IMU's samples of the others still tell how the camera turned."""
    if all(frame.samples is None for frame in frames):
        return frames[-1]
    return replace(frames[-1], samples=[each for frame in frames for each in frame.samples or ()])
