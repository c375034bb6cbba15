"""The parameters of every point tracker."""

from dataclasses import dataclass

from feature_tracker.core.limits import MOST_POINTS
from feature_tracker.core.parameters import Parameters, parameter


@dataclass(frozen=True, eq=False)
class PointParameters(Parameters):
    """How many points there are, where they start, and when they end."""

    max_tracks: int = parameter(
        150,
        "Most points in a result; user-specified points are kept even beyond it",
        range=(1, MOST_POINTS),
        live=True,
    )
    min_distance: float = parameter(
        20.0,
        "Least distance of a new point from others; at half of it the younger of two ends",
        unit="px",
        range=(1, 1000),
        live=True,
    )
    replenish: bool = parameter(True, "Keep adding points up to max_tracks", live=True)
    even_coverage: bool = parameter(
        True, "Fill empty regions first, even with weaker corners", paper=False, live=True
    )
    audition: bool = parameter(
        True,
        "Prefer new corners that can be followed back one frame, and that have a clear depth",
        paper=False,
        live=True,
    )
    corner_quality: float = parameter(
        1e-6,
        "Weakest usable corner, as a share of the strongest",
        range=(1e-6, 1),
        paper=0.01,
        live=True,
    )
    max_coast: float = parameter(
        1.0, "How long a detected point is sought while unseen", unit="s", range=(0, 60), live=True
    )
    coast_young: bool = parameter(
        False,
        "Also seek a detected point that has not yet been measured twice",
        paper=True,
        live=True,
    )
    max_coast_given: float = parameter(
        10.0,
        "How long a user-specified point is sought while unseen",
        unit="s",
        range=(0, 3600),
        live=True,
    )
    reject_outliers: bool = parameter(
        True,
        "End detected points that leave their epipolar lines, unless their neighbours do so too",
        paper=False,
        live=True,
    )
    max_disparity: float = parameter(
        0.25,
        "How far a point is sought in the right image, as a share of its width",
        range=(0.01, 1),
        live=True,
    )
    depth_noise: float = parameter(
        0.003,
        "Standard deviation of a depth of 1 m; it grows with the square of the depth",
        unit="m",
        range=(1e-5, 1),
        live=True,
    )
    mask: str = parameter(
        "", "Image of the camera's size in which white means keep", takes_array=True, is_path=True
    )
    invert_mask: bool = parameter(False, "Keep the mask's black instead")
    equalize: bool = parameter(False, "Equalise local contrast (CLAHE) before tracking")
    scale: float = parameter(
        1.0,
        "Work on the image reduced by this factor; results stay in input pixels",
        range=(0.1, 1),
    )
    seed: int = parameter(0, "Seed of the random numbers", range=(0, 2**31 - 1))

    def most_given(self) -> int:
        """Return how many points may be given."""
        return MOST_POINTS


@dataclass(frozen=True, eq=False)
class MatchingParameters(PointParameters):
    """The parameters of every point tracker, and how its templates are matched."""

    min_correlation: float = parameter(
        0.8, "Least normalised correlation of a measurement", range=(0, 1), paper=0.6, live=True
    )
    search_radius: float = parameter(
        40.0,
        "How far from its prediction a missing point is sought; 0 turns the search off",
        unit="px",
        range=(0, 128),
        live=True,
    )
    fit_blur: bool = parameter(True, "Let patches blur and sharpen to match the frame", live=True)
    refresh_patches: bool = parameter(
        True, "Store a new patch once the view has changed too much", live=True
    )
    running_templates: bool = parameter(
        True,
        "Follow a user-specified point by an adaptive template where its first patch does not fit",
        paper=False,
    )
    flow_links: bool = parameter(
        True,
        "Follow a detected point by its KLT flow where its first patch does not fit",
        paper=False,
        live=True,
    )
    max_drift: float = parameter(
        2.0,
        "End a detected point once its template may have drifted this far",
        unit="px",
        range=(0.01, 1000),
        live=True,
    )
