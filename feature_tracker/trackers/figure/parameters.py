"""The parameters of `figure`."""

from dataclasses import dataclass

from feature_tracker.core.parameters import Parameters, parameter

SKELETONS = ("human", "human19", "arm")


@dataclass(frozen=True, eq=False)
class FigureParameters(Parameters):
    """What can be set for a figure."""

    skeleton: str = parameter(
        "human",
        f"A skeleton file, or one of those shipped: {', '.join(SKELETONS)}",
        paper="human19",
        is_path=True,
        shipped=SKELETONS,
    )
    modes: int = parameter(10, "Hypotheses that are kept", range=(1, 100), live=True)
    limb_hypotheses: bool = parameter(
        True, "Rank each limb's hypotheses apart from the others', not whole poses", paper=False
    )
    optical_flow: bool = parameter(
        True, "With limb_hypotheses: predict by optical flow, not at constant velocity"
    )
    angle_noise: float = parameter(
        0.15,
        "Standard deviation of a link's turn in one frame, from which samples are drawn",
        unit="rad",
        range=(0.001, 3),
        live=True,
    )
    color: bool = parameter(True, "Compare colours, not grey levels", paper=False)
    silhouette: bool = parameter(
        True, "Also match the map of which pixels have the figure's colours", paper=False
    )
    robust: bool = parameter(True, "Limit the say of pixels that do not match", paper=False)
    pixel_noise: float = parameter(
        43.0, "Expected difference between template and image", unit="grey levels", range=(1, 255)
    )
    coarse_to_fine: bool = parameter(True, "Register on reduced images first", paper=False)
    depth_order: bool = parameter(True, "Let links hide those behind them")
    count_pixels: bool = parameter(
        False,
        "Count each pixel of the figure once, instead of each link alike",
        paper=True,
    )
    length_limits: bool = parameter(
        True, "Keep each link's length near its first, scaled with the figure", paper=False
    )
    learning_rate: float = parameter(
        0.03,
        "Share of the templates renewed in each frame",
        range=(0, 1),
        paper=0.0,
        live=True,
    )
    min_contrast: float = parameter(
        0.35,
        "Least share of its templates' contrast that a visible figure shows",
        range=(0, 1),
        paper=0.0,
        live=True,
    )
    max_coast: float = parameter(
        1.0,
        "How long an unseen figure is predicted before it is lost",
        unit="s",
        range=(0, 3600),
        live=True,
    )
    seed: int = parameter(0, "Seed of the random numbers", range=(0, 2**31 - 1))
