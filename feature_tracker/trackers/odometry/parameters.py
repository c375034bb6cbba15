"""The parameters of `odometry`."""

from dataclasses import dataclass

from feature_tracker.core.parameters import Parameters, borrowed, parameter
from feature_tracker.trackers.points.imm_jv.parameters import ImmJvParameters


@dataclass(frozen=True, eq=False)
class OdometryParameters(Parameters):
    """The few parameters of the point tracks that matter here, and how the camera moves."""

    max_tracks: int = borrowed(ImmJvParameters, "max_tracks", 120)
    min_distance: float = borrowed(ImmJvParameters, "min_distance", 20.0)
    max_disparity: float = borrowed(ImmJvParameters, "max_disparity", 0.25)
    depth_noise: float = borrowed(ImmJvParameters, "depth_noise", 0.003)
    mask: str = borrowed(ImmJvParameters, "mask", "")
    invert_mask: bool = borrowed(ImmJvParameters, "invert_mask", False)
    equalize: bool = borrowed(ImmJvParameters, "equalize", False)
    scale: float = borrowed(ImmJvParameters, "scale", 1.0)
    seed: int = borrowed(ImmJvParameters, "seed", 0)
    linear_noise: float = parameter(
        0.7,
        "Standard deviation of the change of the camera's velocity within a second",
        unit="m/s",
        range=(1e-3, 100),
        live=True,
    )
    angular_noise: float = parameter(
        1.0,
        "Standard deviation of the change of the rate of turn within a second, without a gyro",
        unit="rad/s",
        range=(1e-3, 100),
        live=True,
    )
    lost_after: float = parameter(
        2.0,
        "Time without a measured pose after which the status is LOST, and the velocity fades",
        unit="s",
        range=(0, 3600),
        live=True,
    )

    def of_tracks(self) -> dict[str, object]:
        """Return the values that belong to the point tracker."""
        declared = ImmJvParameters.declarations()
        return {name: value for name, value in vars(self).items() if name in declared}
