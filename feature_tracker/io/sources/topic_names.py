"""What the names that drivers give their topics say of the images on them."""

import posixpath
import re

_RECTIFIED = {"rect", "rectified", "undistorted"}
_REGISTERED = re.compile(r"registered|aligned|depth_to_")
_STREAM_WORDS = {"depth", "rgb", "color", "ir", "infra1", "infra2", "left", "right"}
_PLAIN_DEPTH_WORDS = {
    *("depth", "stereo", "camera", "image", "img", "data", "raw", "rect", "converted"),
    *("aligned", "to", "registered", "sw", "hw", "compressed", "compresseddepth"),
}


def words_of(topic: str) -> set[str]:
    return set(re.findall(r"[a-z0-9]+", topic.lower()))


def is_rectified(topic: str) -> bool:
    """RealSense's `image_rect_raw` does not count: its `camera_info` describes it as it is."""
    return bool(words_of(topic) & _RECTIFIED) and "rect_raw" not in topic


def is_registered(topic: str) -> bool:
    return bool(_REGISTERED.search(topic.lower())) and not re.search(
        "un(registered|aligned)", topic
    )


def is_depth(topic: str) -> bool:
    """An OAK calls its depth `stereo`. An Azure Kinect's `rgb_to_depth` is a colour image."""
    parts = topic.removesuffix("/compressed").removesuffix("/compressedDepth").lower().split("/")
    # A camera that is named for its depth, such as /depth_camera, also has other streams.
    telling = (part for part in reversed(parts) if words_of(part) & _STREAM_WORDS)
    stream = next(telling, "")
    if "depth" in words_of(stream):
        return "_to_depth" not in stream and "camera" not in words_of(stream)
    return parts[-2:] == ["stereo", "image_raw"] or topic.endswith("/compressedDepth")


def depth_of(image: str, topics: list[str]) -> str | None:
    """Return the depth whose name mentions no other camera than the image's; registered first."""
    own = words_of(image) | _PLAIN_DEPTH_WORDS

    def rank(topic: str) -> tuple[object, ...]:
        shared = len(words_of(topic) & words_of(image) - _PLAIN_DEPTH_WORDS)
        same_geometry = is_rectified(topic) == is_rectified(image)
        is_usual = words_of(topic) <= own | _RECTIFIED
        return is_usual, is_registered(topic), shared, same_geometry, "compressed" not in topic

    def namespace(topic: str) -> str:
        return posixpath.dirname(info_topic_beside(topic))

    fitting = [name for name in topics if is_depth(name) and words_of(namespace(name)) <= own]
    return None if is_depth(image) else max(sorted(fitting), key=rank, default=None)


def info_topic_beside(image: str) -> str:
    """Return where image_transport publishes an image's `camera_info`."""
    plain = image.removesuffix("/compressed").removesuffix("/compressedDepth")
    return posixpath.join(posixpath.dirname(plain), "camera_info")
