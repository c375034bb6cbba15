import cv2
import numpy as np
import pytest

from feature_tracker import ImageError
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.geometry.camera import Camera

K = np.array([[460.0, 0, 367], [0, 458, 248], [0, 0, 1]])
LENSES = {
    "plumb_bob": (-0.28, 0.074, 2e-3, -1e-3, 0.001),
    "rational_polynomial": (0.5, -2.6, 1e-3, -2e-4, 1.5, 0.4, -2.4, 1.43),
    "equidistant": (0.02, -0.01, 0.003, -0.001),
}
RAYS = np.random.default_rng(0).uniform(-0.7, 0.7, (50, 2))


def to_pixels(model, rays):
    project = cv2.fisheye.projectPoints if model == "equidistant" else cv2.projectPoints
    world = np.c_[rays, np.ones(len(rays))][None]
    return project(world, np.zeros(3), np.zeros(3), K, np.array(LENSES[model]))[0].reshape(-1, 2)


def camera(model="plumb_bob", rectified=False, **fields):
    lens = {"model": model, "distortion": LENSES[model]} | fields
    calibration = Intrinsics((752, 480), tuple(K.ravel()), **lens)
    return Camera(calibration.rectified() if rectified else calibration)


def normalize(lens, pixels):
    return lens.normalize(pixels, 0 * pixels, np.tile(np.eye(2), (len(pixels), 1, 1)))


@pytest.mark.parametrize("model", LENSES)
def test_position_velocity_and_covariance_invert_opencvs_projection(model):
    pixels, spread = to_pixels(model, RAYS), np.array([[2e-6, 1e-6], [1e-6, 3e-6]])
    forward = np.stack(
        [(to_pixels(model, RAYS + 1e-6 * axis) - pixels) / 1e-6 for axis in np.eye(2)], axis=2
    )
    found = camera(model).normalize(
        pixels, forward @ (0.3, -0.1), forward @ spread @ forward.swapaxes(1, 2)
    )
    assert found.valid.all()
    np.testing.assert_allclose(found.positions, RAYS, atol=1e-7)
    np.testing.assert_allclose(found.velocities, np.tile((0.3, -0.1), (50, 1)), atol=1e-3)
    np.testing.assert_allclose(found.covariances, np.tile(spread, (50, 1, 1)), rtol=2e-3)


def test_binning_and_a_region_of_interest_are_undone():
    lens = camera(binning=(2, 2), roi=(100, 40, 400, 300))
    lens.intrinsics.check_fits((150, 200))
    pixels = (to_pixels("plumb_bob", RAYS) - (100, 40)) / 2
    np.testing.assert_allclose(normalize(lens, pixels).positions, RAYS, atol=1e-7)


def test_rectified_images_use_the_projection_matrix_and_no_distortion():
    lens = camera(rectified=True, projection=(400, 0, 300, -40, 0, 400, 200, 0, 0, 0, 1, 0))
    np.testing.assert_allclose(normalize(lens, RAYS * 400 + (300, 200)).positions, RAYS, atol=1e-9)


@pytest.mark.parametrize("lens", [camera(distortion=(-0.5,)), camera("equidistant")])
def test_pixels_beyond_the_lens_model_are_invalid_and_zero(lens):
    found = normalize(lens, np.array([[367.0, 248], [1400, 248]]))
    assert found.valid.tolist() == [True, False]
    assert not found.positions.any()
    assert not found.covariances[1].any()


def test_another_image_size_names_both():
    with pytest.raises(ImageError, match=r"752 x 480.*640 x 480"):
        camera().intrinsics.check_fits((480, 640))


@pytest.mark.parametrize("mirror", [0.8, 3.6])
def test_meis_model_is_inverted(mirror):
    on_sphere = np.c_[RAYS, np.ones(50)] / np.sqrt(1 + (RAYS**2).sum(axis=1))[:, None]
    pixels = to_pixels("plumb_bob", on_sphere[:, :2] / (on_sphere[:, 2:] + mirror))
    lens = camera(mirror=mirror)
    found = normalize(lens, pixels)
    assert found.valid.all()
    np.testing.assert_allclose(found.positions, RAYS, atol=1e-6)
    assert lens.focal_length == pytest.approx(460 / (1 + mirror), rel=0.01)


def unified(x, y, z, xi=1.7):
    on_plane = np.stack([x, y], axis=1) / (z + xi * np.sqrt(x**2 + y**2 + z**2))[:, None]
    return to_pixels("plumb_bob", on_plane)


def double_sphere(x, y, z, xi=-0.18, alpha=0.59):
    d1 = np.sqrt(x**2 + y**2 + z**2)
    d2 = np.sqrt(x**2 + y**2 + (xi * d1 + z) ** 2)
    return through_k(x, y, alpha * d2 + (1 - alpha) * (xi * d1 + z))


def extended_unified(x, y, z, alpha=0.63, beta=1.04):
    return through_k(x, y, alpha * np.sqrt(beta * (x**2 + y**2) + z**2) + (1 - alpha) * z)


def through_k(x, y, below):
    return np.stack([460 * x / below + 367, 458 * y / below + 248], axis=1)


PAPERS = {
    "mei": (unified, {"mirror": 1.7}),
    "double_sphere": (double_sphere, {"model": "double_sphere", "distortion": (-0.18, 0.59)}),
    "eucm": (extended_unified, {"model": "eucm", "distortion": (0.63, 1.04)}),
}


@pytest.mark.parametrize("name", PAPERS)
def test_a_fisheye_follows_its_papers_formula_out_to_80_degrees(name):
    formula, fields = PAPERS[name]
    usual = {"distortion": LENSES["plumb_bob"]}
    lens, rays = Camera(Intrinsics((752, 480), tuple(K.ravel()), **usual | fields)), 6 * RAYS
    points = 2.5 * np.c_[rays, np.ones(50)]
    pixels = formula(*points.T)
    np.testing.assert_allclose(lens.pixels(points), pixels, atol=1e-8)
    moved = formula(*(points + 2.5e-6 * np.array([0.3, -0.1, 0])).T)
    found = lens.normalize(pixels, (moved - pixels) / 1e-6, np.tile(np.eye(2), (50, 1, 1)))
    assert found.valid.all()
    np.testing.assert_allclose(found.positions, rays, atol=1e-5)
    np.testing.assert_allclose(found.velocities, np.tile((0.3, -0.1), (50, 1)), atol=2e-3)
    near_axis = formula(*np.array([[1e-4, 0, 1]]).T)[0, 0] - 367
    assert lens.focal_length == pytest.approx(near_axis / 1e-4, rel=1e-3)


@pytest.mark.parametrize("model", LENSES)
def test_projection_is_opencvs_and_nothing_behind_the_camera_has_a_pixel(model):
    points = np.c_[RAYS, np.ones(50)]
    np.testing.assert_allclose(camera(model).pixels(3 * points), to_pixels(model, RAYS), atol=1e-8)
    assert np.isnan(camera(model).pixels(-points)).all()
