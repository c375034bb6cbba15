"""The checks on boxes that users give."""

from collections.abc import Collection

from feature_tracker.core.arrays import Floats
from feature_tracker.core.errors import TargetError
from feature_tracker.core.limits import LARGEST_BOX
from feature_tracker.core.targets import finite_numbers


def checked_box(target: object, shape: tuple[int, ...]) -> Floats:
    if target is None:
        raise TargetError("this method needs a target: call start with a box (x, y, width, height)")
    box = finite_numbers(target, "a box (x, y, width, height)")
    if box.shape != (4,):
        raise TargetError(f"a box is four numbers (x, y, width, height), not the shape {box.shape}")
    name = "the box ({:g}, {:g}, {:g}, {:g})".format(*box)
    if box[2:].min() < 1:
        raise TargetError(f"{name} is empty: its width and height must be at least 1 pixel")
    if (box[:2] >= (shape[1], shape[0])).any() or (box[:2] + box[2:] <= 0).any():
        raise TargetError(f"{name} is wholly outside the {shape[1]} x {shape[0]} image")
    if box[2:].max() > LARGEST_BOX * max(shape[:2]):
        raise TargetError(f"{name} is over {LARGEST_BOX} times the {shape[1]} x {shape[0]} image")
    return box


def require_room(count: int, most: int) -> None:
    if count > most:
        raise TargetError(f"{count} objects are more than max_objects ({most})")


def require_known(key: int, present: Collection[int]) -> None:
    if key not in present:
        raise TargetError(
            f"there is no object {key}; the ids are: {', '.join(map(str, present)) or 'none'}"
        )
