from collections.abc import Callable, Sequence
from typing import TypeAlias, TypeVar, type_check_only

from feature_tracker.core.arrays import Bools, Floats, Ints, Pixels

_T = TypeVar("_T")
_TurnedCameras: TypeAlias = tuple[Floats, Floats, Floats, float, Floats]

STORED_SIZE: int
CELL_SIZE: int

@type_check_only
class Peaks:
    positions: Floats
    scores: Floats

@type_check_only
class Flow:
    steps: Floats
    correlations: Floats

@type_check_only
class ShiftVote:
    shift: Floats
    agreement: float
    probes: Ints

@type_check_only
class CurvePeaks:
    places: Floats
    scores: Floats
    runners_up: Floats

@type_check_only
class Alignments:
    positions: Floats
    warps: Floats
    covariances: Floats
    correlations: Floats
    residuals: Floats
    contrasts: Floats
    gains: Floats

@type_check_only
class CornerMatches:
    rows: Ints
    positions: Floats

@type_check_only
class AffineMotions:
    shifts: Floats
    warps: Floats
    inlier_shares: Floats
    biases: Floats

@type_check_only
class FigureFits:
    states: Floats
    information: Floats
    costs: Floats
    visibility: Floats

@type_check_only
class Structures:
    weak: Floats
    strong: Floats

pybind11_version: tuple[int, int]

def instruction_sets() -> list[str]: ...
def use_instruction_set(name: str, /) -> None: ...
def sample(
    pyramid: Sequence[Pixels], levels: Ints, centres: Floats, warps: Floats | None, size: int, /
) -> Floats: ...
def correlate(windows: Floats, patches: Floats, /) -> Floats: ...
def strongest_peaks(surfaces: Floats, count: int, /) -> Peaks: ...
def flow(
    before: Sequence[Pixels],
    after: Sequence[Pixels],
    origins: Floats,
    guesses: Floats,
    top: int,
    bottoms: Ints,
    backs: Floats | None,
    /,
) -> Flow: ...
def propagate_flow(
    before: Sequence[Pixels],
    after: Sequence[Pixels],
    origins: Floats,
    steps: Floats,
    correlations: Floats,
    top: int,
    bottoms: Ints,
    backs: Floats | None,
    min_correlation: float,
    /,
) -> Flow: ...
def vote_on_shift(
    before: Sequence[Pixels],
    after: Sequence[Pixels],
    origins: Floats,
    expected: Floats,
    level: int,
    max_probes: int,
    side: int,
    reach: int,
    cost: float,
    /,
) -> ShiftVote: ...
def search_curves(
    image: Pixels, curves: Floats, across: Floats, patches: Floats, weights: Floats, /
) -> CurvePeaks: ...
def align(
    pyramid: Sequence[Pixels],
    pixels: Pixels,
    levels: Ints,
    offsets: Floats,
    rows: Ints,
    starts: Floats,
    warps: Floats,
    warp_sigmas: Floats,
    fit_blur: bool,
    error_model: Floats,
    /,
) -> Alignments: ...
def match_corners(
    pyramid: Sequence[Pixels],
    pixels: Pixels,
    levels: Ints,
    offsets: Floats,
    rows: Ints,
    warps: Floats,
    centres: Floats,
    radii: Floats,
    corners: Floats,
    min_correlation: float,
    wanted: int,
    /,
) -> CornerMatches: ...
def find_corners(image: Pixels, scale: float, threshold: float, /) -> Peaks: ...
def median_diagonal_difference(image: Pixels, step: int, /) -> int: ...
def refine_corners(image: Pixels, rough: Floats, /) -> Floats: ...
def halved_tints(image: Pixels, gain: float, /) -> Pixels: ...
def corner_structure(image: Pixels, points: Floats, /) -> Structures: ...
def select_spaced(candidates: Floats, taken: Floats, distance: float, most: int, /) -> Ints: ...
def gradient_cells(windows: Floats, /) -> Floats: ...
def kernel_histogram(
    bins: Ints, count: int, centre: Floats, radii: Floats, gaussian: bool, /
) -> Floats: ...
def shifted_mean(
    bins: Ints, weights: Floats, centre: Floats, radii: Floats, gaussian: bool, /
) -> Floats: ...

@type_check_only
class Modes:
    centres: Floats
    covariances: Floats
    masses: Floats

def mean_shifts(
    weights: Floats, starts: Floats, radii: Floats, iterations: int, sigmas: float, /
) -> Modes: ...
def filter_gradients(
    samples: Floats, weights: Floats, filter: Floats, labels: Floats, /
) -> Floats: ...
def bin_pixels(
    pixels: Pixels, levels: int, joint: bool, left: int, top: int, right: int, bottom: int, /
) -> Ints: ...
def ring_histogram(
    bins: Ints, count: int, centre: Floats, radii: Floats, width: float, /
) -> Floats: ...
def back_project(bins: Ints, values: Floats, /) -> Floats: ...

@type_check_only
class BoxSteps:
    steps: Floats
    growths: Floats
    support: Floats

def median_flow(
    before: Sequence[Pixels],
    after: Sequence[Pixels],
    boxes: Floats,
    grid: Floats,
    usable: Bools,
    expected: Floats,
    reach: Floats,
    level_side: float,
    level_reach: float,
    min_correlation: float,
    tolerance_share: float,
    min_tolerance: float,
    ridge: float,
    /,
) -> BoxSteps: ...
def squared_differences(windows: Floats, patches: Floats, /) -> Floats: ...
def affine_motion(
    before: Sequence[Pixels],
    after: Sequence[Pixels],
    centres: Floats,
    radii: Floats,
    guesses: Floats,
    tolerance: float,
    top: int,
    dense: bool,
    /,
) -> AffineMotions: ...
def register_figure(
    image: Pixels,
    origin: Floats,
    pixel_size: float,
    link_indices: Ints,
    link_measures: Floats,
    freedoms: Floats,
    templates: Floats,
    states: Floats,
    anchors: Floats,
    reference: Floats | None,
    iterations: int,
    sigma: float,
    robust: bool,
    occluded_cost: float,
    shared_cost: float,
) -> FigureFits: ...
def sample_planes(
    planes: Sequence[Pixels], centres: Floats, spacing: float, size: int, /
) -> Floats: ...
def template_costs(
    windows: Floats,
    patches: Floats,
    weights: Floats,
    most_gain: float,
    brightness_price: float,
    tint_price: float,
    /,
) -> Floats: ...

@type_check_only
class EpipolarTest:
    distances: Floats
    outliers: Bools
    median: float

def test_epipolar(
    history: Floats,
    latest: Floats,
    voters: Bools,
    fit_scale: float,
    tolerance: float,
    medians: float,
    min_matches: int,
    /,
) -> EpipolarTest: ...

# Vectors and tables

@type_check_only
class Pairs:
    first: Ints
    second: Ints

def lengths(vectors: Floats, /) -> Floats: ...
def largest_variances(covariances: Floats, /) -> Floats: ...
def products(first: Floats, second: Floats, /) -> Floats: ...
def applied(maps: Floats, vectors: Floats, /) -> Floats: ...
def carried(covariances: Floats, maps: Floats, /) -> Floats: ...
def widened(covariances: Floats, variances: Floats, /) -> Floats: ...
def inverses(matrices: Floats, /) -> Floats: ...
def dots(first: Floats, second: Floats, /) -> Floats: ...
def margins(points: Floats, right: float, bottom: float, /) -> Floats: ...
def median(values: Floats, /) -> float: ...
def within(points: Floats, low: float, right: float, bottom: float, /) -> Bools: ...
def nearest(points: Floats, others: Floats, count: int, /) -> Ints: ...
def close_pairs(points: Floats, distance: float, /) -> Pairs: ...
def take_rows(
    columns: dict[str, _T], rows: Ints, otherwise: Callable[[_T, Ints], _T], /
) -> list[_T]: ...
def keep_rows(
    tables: list[dict[str, _T]], rows: Ints, otherwise: Callable[[_T, Ints], _T], /
) -> None: ...
def append_rows(
    tables: list[dict[str, _T]], more: list[dict[str, _T]], otherwise: Callable[[_T, _T], _T], /
) -> None: ...
def cheapest_per_key(keys: Ints, costs: Floats, /) -> Ints: ...
def put_rows(
    columns: dict[str, _T],
    rows: Ints,
    values: dict[str, _T],
    otherwise: Callable[[_T, Ints, _T], None],
    /,
) -> None: ...
def join_rows(
    columns: dict[str, _T], more: dict[str, _T], otherwise: Callable[[_T, _T], _T], /
) -> list[_T]: ...

# Filters

@type_check_only
class Gaussians:
    means: Floats
    covariances: Floats

@type_check_only
class Mixed(Gaussians):
    log_weights: Floats

@type_check_only
class UpdatedPoints(Mixed):
    distances2: Floats
    positions: Floats
    velocities: Floats
    position_covariances: Floats

def mix_models(
    means: Floats, covariances: Floats, log_weights: Floats, switching: Floats, /
) -> Mixed: ...

@type_check_only
class UpdatedModels(Mixed):
    distances2: Floats
    log_likelihoods: Floats

def update_models(
    means: Floats,
    covariances: Floats,
    log_weights: Floats,
    measurements: Floats,
    noise: Floats,
    matrix: Floats,
    clutter: Floats,
    /,
) -> UpdatedModels: ...
def log_sums(values: Floats, /) -> Floats: ...
def merge_models(means: Floats, covariances: Floats, shares: Floats, /) -> Gaussians: ...
def predict_points(
    means: Floats,
    covariances: Floats,
    log_weights: Floats,
    switching: Floats,
    velocities: Floats,
    steps: Floats,
    memory: Floats,
    variances: Floats,
    dt: float,
    densities: Floats,
    /,
) -> Mixed: ...
def gate_positions(
    means: Floats,
    covariances: Floats,
    log_weights: Floats,
    rows: Ints,
    positions: Floats,
    noise: Floats,
    gate: float,
    max_width_cost: float,
    /,
) -> Floats: ...
def update_points(
    means: Floats,
    covariances: Floats,
    log_weights: Floats,
    rows: Ints,
    positions: Floats,
    noise: Floats,
    /,
) -> UpdatedPoints: ...

# Lenses and the camera's motion

@type_check_only
class Rays:
    positions: Floats
    jacobians: Floats

@type_check_only
class Transfer:
    directions: Floats
    positions: Floats
    warps: Floats

@type_check_only
class TurnFit:
    vector: Floats
    information: Floats
    misses: Floats

def radial_factors(lens: Floats, squares: Floats, /) -> Floats: ...
def project(lens: Floats, points: Floats, least_cosine: float, /) -> Floats: ...
def undistort(lens: Floats, radii: Floats, pixels: Floats, /) -> Rays: ...
def transfer(cameras: _TurnedCameras, pixels: Floats, /) -> Transfer: ...
def rotation_matrix(vector: Floats, /) -> Floats: ...
def fit_turn(
    turned: Floats,
    seen: Floats,
    prior: Floats,
    rounds: int,
    medians: float,
    least_miss: float,
    epipole_radius: float,
    trials: int,
    /,
) -> TurnFit: ...

# Stereo

@type_check_only
class EpipolarPeaks:
    nearness: Floats
    positions: Floats
    warps: Floats
    axes: Floats
    scores: Floats
    runners_up: Floats

@type_check_only
class HeldPositions:
    positions: Floats
    covariances: Floats
    distances: Floats
    distance_variances: Floats
    steps: Floats
    step_variances: Floats

def search_epipolar(
    first: Pixels,
    second: Pixels,
    scale: float,
    cameras: _TurnedCameras,
    translation: Floats,
    pixels: Floats,
    farthest: float,
    nearest: float,
    nodes: int,
    level_sine: float,
    weights: Floats,
    /,
) -> EpipolarPeaks: ...
def hold_to_lines(
    positions: Floats, covariances: Floats, starts: Floats, tangents: Floats, variance: float, /
) -> HeldPositions: ...

# Motion layers

@type_check_only
class LayerSteps:
    steps: Floats
    warps: Floats
    variances: Floats
    inliers: Bools

def fit_layers(
    points: Floats,
    steps: Floats,
    expected: Floats,
    has_past: Bools,
    weights: Floats,
    width: float,
    height: float,
    ridge: Floats,
    tolerance: float,
    joining: float,
    min_inliers: int,
    max_layers: int,
    /,
) -> LayerSteps: ...

# New points

@type_check_only
class StoredPatches:
    pixels: Pixels
    offsets: Floats

def store_patches(
    pyramid: Sequence[Pixels], levels: Ints, points: Floats, blur: float, /
) -> StoredPatches: ...
def rank_corners(
    image: Pixels,
    scale: float,
    corners: Floats,
    responses: Floats,
    min_share: float,
    taken: Floats,
    distance: float,
    flat: float,
    /,
) -> Peaks: ...

# Depth

@type_check_only
class Planes:
    middles: Floats
    slopes: Floats
    scatter: Floats
    worst: Floats
    counts: Floats

def inverse_depths(
    depth: Floats, centres: Floats, strides: Floats, grid: Floats, least: float, most: float, /
) -> Floats: ...
def march_rays(
    depth: Floats, near: Floats, far: Floats, nearest: float, least: float, most: float, /
) -> Floats: ...
def decode_rvl(data: Pixels, count: int, /) -> Ints: ...
def fit_planes(windows: Floats, grid: Floats, weights: Floats, /) -> Planes: ...

# Landmarks and poses

@type_check_only
class RayInnovations:
    errors: Floats
    jacobians: Floats

@type_check_only
class BundleStep:
    solved: bool
    step: Floats
    information: Floats
    points: Floats
    covariances: Floats
    misfits: Floats

def ray_innovations(
    pose: Floats,
    twist: Floats,
    sensor_errors: Floats,
    points: Floats,
    covariances: Floats,
    observations: Floats,
    noise: float,
    /,
) -> RayInnovations: ...
def adjust_bundle(
    poses: Floats,
    twists: Floats,
    sensor_errors: Floats,
    points: Floats,
    observations: Floats,
    voters: Bools,
    noise: Floats,
    cauchy_scale: float,
    prior: Floats,
    pull: Floats,
    /,
) -> BundleStep: ...
