"""Which of a bag's IMU topics is the camera's gyro."""

from collections.abc import Mapping, Sequence
from itertools import takewhile

from feature_tracker.io.formats.ros_types import Imu
from feature_tracker.io.sources.pairing import imu_sample


def choose_imu(beginnings: Mapping[str, Sequence[Imu]], image: str) -> tuple[str | None, str]:
    """Take each topic's first messages, and return the gyro's topic, or else why there is none.

    A RealSense has its accelerometer on a topic of its own, whose rates are all zero.
    """
    samples = {
        topic: [sample for message in messages if (sample := imu_sample(message))]
        for topic, messages in beginnings.items()
    }
    stated = [topic for topic in sorted(samples) if samples[topic]]
    turning = [topic for topic in stated if any(any(sample[1:4]) for sample in samples[topic])]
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
