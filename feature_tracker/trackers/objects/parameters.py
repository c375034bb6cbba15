"""The parameters of a group of objects, whichever method follows each."""

from dataclasses import dataclass

from feature_tracker.core.parameters import Parameters, parameter


@dataclass(frozen=True, eq=False)
class GroupParameters(Parameters):
    """How objects join and leave the group."""

    auto: bool = parameter(
        False, "While nothing is tracked, take the largest thing that moves before a still camera"
    )
    auto_seconds: float = parameter(
        2.0, "How long a live stream is watched for its background", unit="s", range=(0.1, 600)
    )
    difference_threshold: float = parameter(
        30.0,
        "How far a pixel may differ from the background, or from a seed pixel",
        unit="grey levels",
        range=(1, 255),
    )
    max_objects: int = parameter(32, "Most objects at once", range=(1, 256))
    buffer_seconds: float = parameter(
        1.0, "How old a stamped target may be", unit="s", range=(0, 10)
    )
    forget_after: float = parameter(
        5.0,
        "How long a lost object that was detected, not given, is still sought",
        unit="s",
        range=(0, 3600),
    )
