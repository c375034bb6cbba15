import cv2
import numpy as np
import pytest

from feature_tracker import ImageError
from feature_tracker.core.calibration import Calibration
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
    calibration = Calibration((752, 480), tuple(K.ravel()), **lens)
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
    lens.calibration.check_fits((150, 200))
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
        camera().calibration.check_fits((480, 640))


@pytest.mark.parametrize("mirror", [0.8, 3.6])
def test_meis_model_is_inverted(mirror):
    on_sphere = np.c_[RAYS, np.ones(50)] / np.sqrt(1 + (RAYS**2).sum(axis=1))[:, None]
    pixels = to_pixels("plumb_bob", on_sphere[:, :2] / (on_sphere[:, 2:] + mirror))
    lens = camera(mirror=mirror)
    found = normalize(lens, pixels)
    assert found.valid.all()
    np.testing.assert_allclose(found.positions, RAYS, atol=1e-6)
    assert lens.focal_length == pytest.approx(460 / (1 + mirror), rel=0.01)
