import cv2
import numpy as np
import pytest
from scipy import ndimage

from feature_tracker import _native

from support.hostile import PLACES

BINS = np.random.default_rng(0).integers(0, 22, (30, 41, 3)).astype(np.uint16)
COUNT = 20  # so some pixels are left out


def gradient_cells(window):
    padded = np.pad(window, 1, mode="edge")
    gx, gy = padded[1:-1, 2:] - padded[1:-1, :-2], padded[2:, 1:-1] - padded[:-2, 1:-1]
    angles = np.arange(12) * np.pi / 6
    along = gx[..., None] * np.cos(angles) + gy[..., None] * np.sin(angles)
    votes = np.maximum(along - np.cos(np.pi / 6) * np.hypot(gx, gy)[..., None], 0)
    centres = np.arange(1.5, len(window), 4)
    tent = np.maximum(1 - np.abs(np.arange(len(window)) - centres[:, None]) / 4, 0)
    signed = np.einsum("ay,bx,yxk->abk", tent, tent, votes)
    unsigned = signed[..., :6] + signed[..., 6:]
    energy = ndimage.correlate(
        (unsigned**2).sum(axis=2), np.outer([1, 2, 1], [1, 2, 1]) / 16, mode="nearest"
    )
    return np.minimum(signed / np.sqrt(energy + 40)[..., None], 0.6)


@pytest.mark.parametrize("size", [4, 12, 40])
def test_gradient_cells(size):
    windows = np.random.default_rng(size).uniform(0, 255, (2, size, size))
    np.testing.assert_allclose(
        _native.gradient_cells(windows), list(map(gradient_cells, windows)), atol=1e-4
    )


@pytest.mark.parametrize("gaussian", [False, True])
@pytest.mark.parametrize("centre", [(20.3, 14.6), (-2, 28)])
def test_histogram_and_mean_under_a_kernel(centre, gaussian):
    y, x = np.mgrid[:30, :41]
    squared = ((x - centre[0]) / 9.5) ** 2 + ((y - centre[1]) / 6.2) ** 2
    profile = (np.exp(-2 * squared) if gaussian else 1 - squared) * (squared < 1)
    expected = np.bincount(BINS.ravel(), profile.repeat(3))[:COUNT]
    np.testing.assert_allclose(
        _native.kernel_histogram(BINS, COUNT, centre, (9.5, 6.2), gaussian), expected, rtol=1e-5
    )

    table = np.random.default_rng(1).random(COUNT)
    weights = np.r_[table, 0, 0][BINS].sum(axis=2) * (profile if gaussian else squared < 1)
    mean = [np.average(axis, weights=weights) for axis in (x, y)]
    np.testing.assert_allclose(
        _native.shifted_mean(BINS, table, centre, (9.5, 6.2), gaussian), mean, rtol=1e-5
    )


@pytest.mark.parametrize("bins", [BINS, BINS[:0], BINS[:1, :1], BINS[::-2, ::3]])
def test_any_ellipse_stays_inside_the_image(bins):
    for centre, radii in zip(PLACES, np.random.default_rng(0).permutation(PLACES), strict=True):
        assert 0 <= _native.kernel_histogram(bins, COUNT, centre, radii, False).sum() <= bins.size
        assert _native.shifted_mean(bins, np.ones(COUNT), centre, radii, True).shape == (2,)
        assert 0 <= _native.ring_histogram(bins, COUNT, centre, radii, 3).sum() <= 1 + 1e-9
        weights = np.ones(bins.shape[:2])
        assert 0 <= _native.mean_shifts(weights, [centre], [radii], 2, 2).masses[0] <= weights.size


@pytest.mark.parametrize("size", [(2, 2), (3, 5), (40, 101), (41, 64)])
@pytest.mark.parametrize("gain", [1, 1.5])
def test_tints_are_the_chroma_of_each_block_of_four_pixels(size, gain):
    image = np.random.default_rng(1).integers(0, 256, (*size, 3), np.uint8)
    image[:2, :2] = 0, 0, 255  # beyond the range, with a gain
    even = np.pad(image, [(0, size[0] % 2), (0, size[1] % 2), (0, 0)], mode="edge")
    means = even.reshape(len(even) // 2, 2, -1, 2, 3).mean(axis=(1, 3)).astype(np.float32)
    chroma = cv2.cvtColor(means, cv2.COLOR_BGR2YCrCb)[..., 1:].transpose(2, 0, 1) - 0.5
    expected = (128 + gain * chroma).clip(0, 255)
    np.testing.assert_allclose(_native.halved_tints(image, gain), expected, atol=0.65)


@pytest.mark.parametrize(("depth", "joint"), [(1, True), (3, True), (3, False)])
def test_pixels_are_binned_inside_the_rectangle_only(depth, joint):
    pixels = np.random.default_rng(0).integers(0, 256, (9, 12, depth), np.uint8)
    levels = pixels.astype(int) * 5 // 256
    expected = levels @ 5 ** np.arange(depth)[::-1, None] if joint else levels + [0, 5, 10]
    expected[:2], expected[:, 10:] = 65535, 65535
    np.testing.assert_array_equal(_native.bin_pixels(pixels, 5, joint, -3, 2, 10, 99), expected)
    assert (_native.bin_pixels(pixels, 5, joint, 50, 9, -4, 2) == 65535).all()


def test_ring_histogram_and_back_projection():
    ring = np.zeros((30, 41), bool)
    ring[5:25, 28:] = True
    ring[9:21, 32:40] = False
    counts = np.bincount(BINS[ring].ravel())[:COUNT]
    found = _native.ring_histogram(BINS, COUNT, (35.5, 14.5), (4, 6), 4)
    np.testing.assert_allclose(found, counts / counts.sum())

    table = np.random.default_rng(1).random(COUNT)
    expected = np.r_[table, 0, 0][BINS].mean(axis=2)
    np.testing.assert_allclose(_native.back_project(BINS, table), expected, rtol=1e-6)


def window_moments(weights, centre, radii):
    places = np.stack(np.mgrid[: len(weights), : weights.shape[1]][::-1], axis=-1).reshape(-1, 2)
    covered = weights.ravel() * (radii + 0.5 - np.abs(places - centre)).clip(0, 1).prod(axis=1)
    covariance = np.cov(places.T, aweights=covered, ddof=0) + np.eye(2) / 12
    return np.average(places, 0, covered), covariance, covered.sum()


@pytest.mark.parametrize("sigmas", [0, 2.3])
@pytest.mark.parametrize("start", [(20.3, 14.6), (-2, 28)])
def test_mean_shift_moves_its_window_to_the_mean_and_camshift_resizes_it(start, sigmas):
    weights = np.random.default_rng(0).random((30, 41), np.float32) ** 8
    centre, radii = np.array(start), np.array([6.2, 4.4])
    found = _native.mean_shifts(weights, [centre], [radii], 3, sigmas)
    for _ in range(3):
        centre, covariance, mass = window_moments(weights, centre, radii)
        radii = sigmas * np.sqrt(covariance.diagonal()) if sigmas else radii
    np.testing.assert_allclose(found.centres[0], centre)
    np.testing.assert_allclose(found.covariances[0], covariance)
    np.testing.assert_allclose(found.masses[0], mass)


def test_the_filters_gradient_is_that_of_weighted_least_squares():
    rng = np.random.default_rng(0)
    samples, spectrum = (rng.normal(size=s).astype(np.float32) for s in ((7, 5, 24), (7, 24)))
    weights, labels = rng.random(5), rng.random(7)
    found = _native.filter_gradients(samples, weights, spectrum, labels).view(np.complex64)
    x, h = samples.view(np.complex64), spectrum.view(np.complex64)
    errors = np.einsum("fkc,fc->fk", x, h) - labels[:, None]
    expected = np.einsum("fkc,k,fk->fc", x.conj(), weights, errors)
    np.testing.assert_allclose(found, expected, atol=1e-4)
    with pytest.raises(ValueError, match="multiple of 4"):
        _native.filter_gradients(samples[..., :6], weights, spectrum[:, :6], labels)
