"""Which topics of a bag belong to one camera, going by their names."""

import posixpath
import re
from collections.abc import Collection
from pathlib import Path

from feature_tracker.core.errors import InputError

_PAIRS = {"left": "right", "cam0": "cam1", "infra1": "infra2", "fisheye1": "fisheye2"}


def choose_image(path: Path, images: dict[str, int], wanted: str, named: Collection[str]) -> str:
    """Without a wish, take the only topic that is not `named` or guessed as another's partner."""
    listing = ", ".join(f"{name} ({count} images)" for name, count in sorted(images.items()))
    if not images:
        raise InputError(f"{path} has no Image or CompressedImage messages")
    if wanted:
        return find(path, wanted, images, "image", listing)
    partners = {guess(name, images) for name in images for guess in (guess_right, guess_depth)}
    if len(own := images.keys() - partners - set(named)) != 1:
        raise InputError(f"{path} has several image topics; choose one with --topic: {listing}")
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


def guess_depth(image: str, images: Collection[str]) -> str | None:
    """Return the depth that is registered to an image, as the usual drivers name it."""
    parent, stream = posixpath.split(_namespace(image))
    places = [f"aligned_depth_to_{stream}"]
    # A RealSense's plain depth is of its infrared camera, and its colour stream is not called rgb.
    places += ["depth_registered", "depth"] if stream in ("rgb", "left") else []
    namespaces = [posixpath.join(parent, place) for place in places]
    found = (name for space in namespaces for name in sorted(images) if _namespace(name) == space)
    return next(found, None)


def info_beside(image: str, infos: Collection[str]) -> str | None:
    """Return the calibration topic in the image's own namespace, if there is one."""
    return next((name for name in infos if _namespace(name) == _namespace(image)), None)


def _namespace(topic: str) -> str:
    return posixpath.dirname(re.sub(r"/compressed(Depth)?$", "", topic).strip("/"))
