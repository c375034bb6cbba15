"""The parameters of `conditional_linear` and `particle`."""

from dataclasses import dataclass

from feature_tracker.core.errors import ParameterError
from feature_tracker.core.limits import MOST_PARTICLES, MOST_POINTS
from feature_tracker.core.parameters import parameter, redeclared
from feature_tracker.trackers.points.parameters import MatchingParameters
from feature_tracker.vision.features.ssd import USUAL_SIGNIFICANCE


@dataclass(frozen=True, eq=False)
class ConditionalParameters(MatchingParameters):
    """Those of both filters."""

    dynamics: str = parameter(
        "layers",
        "Motion of the point's layer or its own flow; the image's dominant affine motion; "
        "or the affine motion around the point",
        choices=("layers", "dominant", "local"),
        paper="dominant",
    )
    measurement: str = parameter(
        "patch",
        "Sub-pixel alignment under gain and blur, least squared differences, or dynamics alone",
        choices=("patch", "ssd", "none"),
        paper="ssd",
    )
    process_noise: float = parameter(
        0.3,
        "Standard deviation of the dynamics in 1/30 s",
        unit="px",
        range=(0.001, 100),
        paper=0.5,
        live=True,
    )
    process_noise_high: float = parameter(
        5.0,
        "The same while the images do not tell a point's motion",
        unit="px",
        range=(0.001, 100),
        live=True,
    )
    motion_radius: float = parameter(
        12.0,
        "Half the side of the square over which local motion is estimated",
        unit="px",
        range=(4, 200),
        live=True,
    )
    gate: float = parameter(
        16.0,
        "Squared Mahalanobis distance that bounds the gate",
        range=(1, 1000),
        paper=9.21,
        live=True,
    )
    significance: float = parameter(
        USUAL_SIGNIFICANCE,
        "With ssd: level at which a match's surface must differ from a uniform one",
        range=(1e-9, 0.999),
        live=True,
    )
    registration_sigma: float = parameter(
        0.8,
        "With ssd: templates are registered anew while the position is this certain",
        unit="px",
        range=(0, 100),
        live=True,
    )


@dataclass(frozen=True, eq=False)
class ParticleParameters(ConditionalParameters):
    """Those that the particle filter adds."""

    dynamics: str = redeclared(ConditionalParameters, "dynamics", paper="local")
    particles: int = parameter(100, "Particles per point", range=(2, 100_000))
    hypotheses: int = parameter(3, "Measurements kept per point and frame", range=(1, 5))
    proposal: str = parameter(
        "optimal",
        "Draw particles knowing the measurement, or from the dynamics as CONDENSATION does",
        choices=("optimal", "bootstrap"),
        live=True,
    )
    process_noise_high: float = redeclared(ConditionalParameters, "process_noise_high", paper=8.0)
    motion_cell: float = parameter(
        8.0,
        "With local dynamics: particles within a cell of this side share one estimate of motion",
        unit="px",
        range=(1, 100),
        paper=1.0,
        live=True,
    )
    resample_below: float = parameter(
        0.5, "Effective share of particles under which to resample", range=(0, 1), live=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.particles * self.max_tracks > MOST_PARTICLES:
            raise ParameterError(
                f"particles ({self.particles}) times max_tracks ({self.max_tracks}) is over the "
                f"limit of {MOST_PARTICLES}"
            )

    def most_given(self) -> int:
        return min(MOST_POINTS, MOST_PARTICLES // self.particles)
