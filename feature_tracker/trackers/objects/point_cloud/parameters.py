"""The parameters of `point_cloud`."""

from dataclasses import dataclass

from feature_tracker.core.parameters import Parameters, parameter


@dataclass(frozen=True, eq=False)
class PointCloudParameters(Parameters):
    """What can be set for a cloud of points."""

    geometry: str = parameter(
        "planar",
        "Points follow the motion points' homography, or are loosely held in their frame",
        choices=("planar", "deformable"),
    )
    max_points: int = parameter(80, "Most points in the cloud", range=(4, 500), paper=40)
    motion_points: int = parameter(8, "How many of them are sampled", range=(4, 50))
    particles: int = parameter(100, "Number of particles", range=(2, 4000))
    rao_blackwell: bool = parameter(
        True, "Give the other points Kalman filters, instead of sampling them too"
    )
    measurement: str = parameter(
        "first_view",
        "Patches aligned in the frame warped back to the first view, or least squared differences",
        choices=("first_view", "ssd"),
        paper="ssd",
    )
    shared_motion: bool = parameter(
        True,
        "With ssd: estimate the motion once for all particles, instead of for each",
        paper=False,
    )
    doubt_motion: bool = parameter(
        True,
        "With ssd: assume no motion while the object is unseen, or most pixels disagree",
        paper=False,
        live=True,
    )
    process_noise: float = parameter(
        0.5,
        "Standard deviation of a motion point's step in 1/30 s",
        unit="px",
        range=(0.001, 100),
        live=True,
    )
    process_noise_high: float = parameter(
        3.0,
        "The same while the images do not tell the object's motion",
        unit="px",
        range=(0.001, 100),
        paper=12.0,
        live=True,
    )
    deformation_noise: float = parameter(
        1.0,
        "Deformable: standard deviation of a point's step within the frame, in 1/30 s",
        unit="px",
        range=(0.001, 100),
        live=True,
    )
    gate: float = parameter(
        9.21, "With ssd: squared Mahalanobis distance of each gate", range=(1, 1000), live=True
    )
    search_radius: float = parameter(
        48.0, "How far from its prediction a point is sought", unit="px", range=(2, 64), live=True
    )
    weigh_geometry: bool = parameter(
        True, "Let the geometric points weigh the particles too", paper=False, live=True
    )
    replace_motion_points: bool = parameter(
        True, "Exchange hidden motion points for visible ones", paper=False, live=True
    )
    refine_corners: bool = parameter(
        True,
        "With first_view: take the corners from all inliers, not from the filter's points",
        live=True,
    )
    redetect: bool = parameter(
        True, "With first_view: look for an unseen object in the whole image", live=True
    )
    max_coast: float = parameter(
        1.0,
        "How long an unseen target is predicted before it is lost",
        unit="s",
        range=(0, 3600),
        paper=3600.0,
        live=True,
    )
    seed: int = parameter(0, "Seed of the random numbers", range=(0, 2**31 - 1))
