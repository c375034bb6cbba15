"""Which topics of a bag belong to one camera, going by their names."""

import posixpath
import re
from collections.abc import Collection
from pathlib import Path

from feature_tracker.core.errors import InputError
from feature_tracker.io.sources.topic_names import is_depth

_PAIRS = {"left": "right", "cam0": "cam1", "infra1": "infra2", "fisheye1": "fisheye2"}
_COMMON_WORDS = {"image", "img", "raw", "compressed", "compresseddepth", "camera", "info", "data"}


def choose_image(path: Path, images: dict[str, int], wanted: str, named: Collection[str]) -> str:
    """Without a wish, take the only topic that is not `named`, depth, or a pair's second."""
    listing = ", ".join(f"{name} ({count} images)" for name, count in sorted(images.items()))
    if wanted:
        return find(path, wanted, images, "image", listing)
    own = images.keys() - {guess_right(name, images) for name in images} - set(named)
    if len(own := {name for name in own if not is_depth(name)} or own) != 1:
        raise InputError(f"{path} has several image topics; choose one with --topic from {listing}")
    return own.pop()


def find(path: Path, wanted: str, topics: Collection[str], kind: str, listing: str = "") -> str:
    for name in topics:
        if name.strip("/") == wanted.strip("/"):
            return name
    listing = listing or ", ".join(sorted(topics)) or "none"
    raise InputError(f"{path} has no {kind} topic {wanted}; it has {listing}")


def guess_right(image: str, images: Collection[str]) -> str | None:
    guesses = (image.replace(left, right) for left, right in _PAIRS.items() if left in image)
    return next((guess for guess in guesses if guess in images), None)


def info_beside(image: str, infos: Collection[str]) -> str | None:
    """Return the calibration topic in the image's namespace whose name fits the image's.

    `left_camera_info` is of `left_image`, and `camera_info_rect` of `image_rect`. The plain
    `camera_info` is of any image there that is not a pair's second.
    """
    own = _telling_words(image)
    fitting = [
        name
        for name in infos_near(image, infos)
        if _telling_words(name) <= own and own & {*_PAIRS.values()} <= _telling_words(name)
    ]
    return max(sorted(fitting), key=lambda name: len(_telling_words(name)), default=None)


def infos_near(image: str, infos: Collection[str]) -> list[str]:
    return [name for name in infos if _namespace(name) == _namespace(image)]


def _telling_words(topic: str) -> set[str]:
    name = topic.strip("/").removeprefix(_namespace(topic))
    return set(re.findall(r"[a-z0-9]+", name.lower())) - _COMMON_WORDS


def _namespace(topic: str) -> str:
    # The RealSense SDK has STREAM/image/data and STREAM/info/camera_info.
    ends = r"/compressed(Depth)?$|(?<=/image)/data$|(?<=/info)/camera_info$"
    return posixpath.dirname(re.sub(ends, "", topic).strip("/"))
