"""The parameters of `mean_shift`."""

from dataclasses import dataclass

from feature_tracker.core.parameters import Parameters, parameter


@dataclass(frozen=True, eq=False)
class MeanShiftParameters(Parameters):
    """What can be set for a box."""

    color_space: str = parameter(
        "joint",
        "One histogram over all of RGB, of grey, or one per channel of RGB or HSV",
        choices=("joint", "grey", "rgb", "hsv"),
        paper="rgb",
    )
    bins: int = parameter(16, "Histogram bins per channel", range=(2, 32))
    kernel: str = parameter(
        "epanechnikov", "Weighting of the histogram", choices=("epanechnikov", "gaussian")
    )
    iterations: int = parameter(
        4, "Most mean-shift steps a frame; 0 switches it off", range=(0, 100), paper=20, live=True
    )
    scale_step: float = parameter(
        0.1,
        "Without the template: how much larger and smaller a box is tried; 0 fixes the size",
        range=(0, 0.5),
        live=True,
    )
    rho_min: float = parameter(
        0.85,
        "Without the template: least Bhattacharyya coefficient of a measurement",
        range=(0, 1),
        live=True,
    )
    kalman: bool = parameter(
        True, "Filter the centre; predict it while hidden, and to tell it from distractors"
    )
    distractors: bool = parameter(
        True, "With the template and kalman: track what resembles the target, and assign the modes"
    )
    motion_noise: str = parameter(
        "relative",
        "Noises that scale with the box, or the paper's fixed ones in pixels",
        choices=("relative", "fixed"),
        paper="fixed",
    )
    max_coast: float = parameter(
        1.0,
        "How long an unseen target is predicted before it is lost",
        unit="s",
        range=(0, 3600),
        paper=3600.0,
        live=True,
    )
    template: bool = parameter(
        True, "Add a correlation filter on gradients, for position, size and aspect", paper=False
    )
    color: bool = parameter(True, "With the template: add the colour likelihood to the map")
    silhouette: bool = parameter(
        True,
        "With color: fit the box to the pixels of the target's colours, by CamShift",
        live=True,
    )
    optical_flow: bool = parameter(
        True, "With the template: measure velocity and growth by median flow", live=True
    )
    weigh_surround: bool = parameter(
        True, "Discount colours that also surround the target", paper=False
    )
    adapt_size: bool = parameter(True, "With the template: follow the size", live=True)
    adapt_aspect: bool = parameter(True, "With the template: follow the aspect", live=True)
    camera_motion: bool = parameter(True, "Move the prediction with the background", paper=False)
    redetect: bool = parameter(
        True, "With the template: search ever wider for an unseen target", live=True
    )
    learning_rate: float = parameter(
        0.02,
        "Share of the appearance renewed in a confident frame",
        range=(0, 0.3),
        paper=0.0,
        live=True,
    )
    min_confidence: float = parameter(
        0.36,
        "With the template: least height of a mode, relative to the usual one, that is followed",
        range=(0, 1),
        live=True,
    )
