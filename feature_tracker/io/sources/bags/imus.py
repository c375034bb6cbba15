"""Which of a bag's IMU topics is the camera's gyro."""

import math
from collections.abc import Mapping, Sequence
from itertools import takewhile

from feature_tracker.io.formats.ros_types import Imu
from feature_tracker.io.sources.pairing import Sample, imu_sample


def choose_imu(beginnings: Mapping[str, Sequence[Imu]], image: str) -> tuple[str | None, str]:
    """Take each topic's first messages, and return the gyro's topic, or else why there is none.

    A RealSense has its accelerometer on a topic of its own, whose rates are all zero.
    """
    samples = {
        topic: [sample for message in messages if (sample := imu_sample(message))]
        for topic, messages in beginnings.items()
    }
    ordered = sorted(samples, key=lambda topic: ("acc" in topic.lower(), topic))
    stated = [topic for topic in ordered if samples[topic]]
    turning = [topic for topic in stated if any(_turns(sample) for sample in samples[topic])]
    if not (topics := turning or stated):
        return None, f"the messages on {', '.join(sorted(samples))} say that they have no rates"

    def nearness(topic: str) -> int:
        parts = zip(topic.strip("/").split("/"), image.strip("/").split("/"), strict=False)
        return len(list(takewhile(lambda pair: pair[0] == pair[1], parts)))

    topics = [topic for topic in topics if nearness(topic) == max(map(nearness, topics))]
    # One frame id means one sensor, as with imu/data and imu/data_raw.
    if len({beginnings[topic][0].header.frame_id for topic in topics}) == 1:
        return topics[0], ""
    return None, f"there are several, {', '.join(topics)}; choose one with --imu"


def _turns(sample: Sample) -> bool:
    return 0 < math.hypot(*sample[1:4]) < math.inf
