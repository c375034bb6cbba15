"""When objects join and leave, whichever method follows them."""

from dataclasses import dataclass

from feature_tracker.core.parameters import Parameters, parameter


@dataclass(frozen=True, eq=False)
class DetectorParameters(Parameters):
    """How far a detector's boxes are believed."""

    start_score: float = parameter(
        0.5,
        "Least score of a detection that starts a track; weaker ones only continue tracks",
        range=(-1e6, 1e6),
    )
    match_classes: bool = parameter(
        True, "A class that differs from a track's counts against matching the two"
    )
    max_missed: float = parameter(
        1.0,
        "How long a running detector may miss a detected object before it is lost",
        unit="s",
        range=(0, 1e6),
    )
    forget_after: float = parameter(
        5.0,
        "How long a lost object that was detected, not given, is still sought",
        unit="s",
        range=(0, 3600),
    )
    buffer_seconds: float = parameter(
        1.0, "How old a stamped target may be", unit="s", range=(0, 10)
    )


@dataclass(frozen=True, eq=False)
class GroupParameters(DetectorParameters):
    """Those of a group in which each object has a tracker of its own."""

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
