"""The parameters of `multi_object`."""

from dataclasses import dataclass

from feature_tracker.core.parameters import parameter
from feature_tracker.trackers.objects.parameters import DetectorParameters


@dataclass(frozen=True, eq=False)
class MultiObjectParameters(DetectorParameters):
    """When tracks begin and end, and which parts are in use."""

    confirm_after: float = parameter(
        0.1,
        "How long a new track must last, undenied by the detector, to be reported",
        unit="s",
        range=(0, 60),
        live=True,
    )
    max_coast: float = parameter(
        1.0,
        "How long an object that is neither seen nor detected coasts before it is lost",
        unit="s",
        range=(0, 3600),
        live=True,
    )
    max_objects: int = parameter(200, "Most objects at once", range=(1, 2000))
    box_noise: float = parameter(
        0.1,
        "Standard deviation of the detector's boxes, as a share of their size",
        range=(0.001, 1),
        live=True,
    )
    filter: str = parameter(
        "imm",
        "All three motion models, or the steady or the erratic one alone",
        choices=("imm", "kalman_slow", "kalman_fast"),
    )
    association: str = parameter(
        "jv",
        "The optimal assignment, or the cheapest pair first",
        choices=("jv", "greedy"),
        live=True,
    )
    image_motion: bool = parameter(
        True, "Follow each box in the images, between detections too", paper=False, live=True
    )
    appearance: bool = parameter(
        True, "Tell objects apart by their colours, also when they return", paper=False, live=True
    )
    camera_motion: bool = parameter(
        True, "Move every prediction with the picture", paper=False, live=True
    )
