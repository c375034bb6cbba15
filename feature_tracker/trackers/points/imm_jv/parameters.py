"""The parameters of `imm_jv`."""

from dataclasses import dataclass

from feature_tracker.core.parameters import parameter, redeclared
from feature_tracker.trackers.points.parameters import MatchingParameters


@dataclass(frozen=True, eq=False)
class ImmJvParameters(MatchingParameters):
    """The parameters of the IMM filter, the gate and the assignment."""

    min_distance: float = redeclared(MatchingParameters, "min_distance", paper=1.0)
    filter: str = parameter(
        "imm",
        "Both motion models, or one Kalman filter with the slow or the fast process noise",
        choices=("imm", "kalman_slow", "kalman_fast"),
    )
    association: str = parameter(
        "jv",
        "Optimal assignment, or each track's own nearest neighbour",
        choices=("jv", "nearest"),
        live=True,
    )
    process_noise_slow: float = parameter(
        350.0,
        "Acceleration density of the slow model",
        unit="px^2/s^3",
        range=(1e-3, 1e9),
        paper=3500.0,
        live=True,
    )
    process_noise_fast: float = parameter(
        27000.0,
        "Acceleration density of the fast model",
        unit="px^2/s^3",
        range=(1e-3, 1e9),
        live=True,
    )
    switch_probability: float = parameter(
        0.05, "Chance per frame that a point changes model", range=(1e-6, 0.5), live=True
    )
    initial_speed: float = parameter(
        100.0,
        "Standard deviation of a new point's velocity",
        unit="px/s",
        range=(0.01, 1e5),
        live=True,
    )
    gate: float = parameter(
        16.0,
        "Squared Mahalanobis distance that bounds each model's gate",
        range=(1, 1000),
        paper=9.21,
        live=True,
    )
    miss_cost: float = parameter(
        12.0,
        "Cost, as a negative log-likelihood, of leaving a track unmeasured",
        range=(0, 1000),
        live=True,
    )
    measurement: str = parameter(
        "patch",
        "Sub-pixel alignment to the track's first patch, or Harris corners at whole pixels",
        choices=("patch", "corner"),
        paper="corner",
    )
    corner_noise: float = parameter(
        1.0, "Standard deviation of a Harris corner", unit="px", range=(0.01, 100), live=True
    )
    virtual_measurements: bool = parameter(
        False,
        "Feed an unseen track its own prediction, which shrinks its covariance",
        paper=True,
        live=True,
    )
    tqi_confidence: float = parameter(
        1.0,
        "End a detected point whose quality indicator passes this chi-square quantile; 1 is off",
        range=(0.5, 1),
        paper=0.99,
        live=True,
    )
    scene_motion: bool = parameter(
        True, "Steer the filter by the motion of the scene's layers", paper=False, live=True
    )
    local_flow: bool = parameter(
        True, "Steer the fast model by each point's own optical flow", paper=False, live=True
    )
