"""Short NumPy versions of the kernels."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage


def grid(size):
    offsets = np.arange(size) - (size - 1) / 2
    return np.stack(np.meshgrid(offsets, offsets), axis=-1)


def bilinear(image, places):
    coordinates = [places[..., 1], places[..., 0]]
    return ndimage.map_coordinates(image.astype(float), coordinates, order=1, mode="nearest")


def sample(image, centre, size, warp=((1, 0), (0, 1))):
    return bilinear(image, centre + grid(size) @ np.transpose(warp))


def standardised(values, axis=None):
    centred = values - values.mean(axis=axis, keepdims=True)
    return centred / np.sqrt((centred**2).sum(axis=axis, keepdims=True))


def correlate(window, patch):
    views = sliding_window_view(window.astype(float), patch.shape)
    return (standardised(views, (2, 3)) * standardised(patch.astype(float))).sum(axis=(2, 3))


def taper():
    """Return the weights of a patch's pixels, which are less towards the rim."""
    return (1 - 0.6 * (grid(16) / 7.5) ** 2).prod(axis=-1).ravel()


def contrast(patch):
    return np.sqrt(np.cov(patch.ravel(), aweights=taper() ** 2, bias=True))


def align(stored, image, position, affine):
    """Inverse compositional alignment of a stored view's middle, with gain and bias, no prior."""
    margin = (len(stored) - 16) // 2
    core = np.s_[margin:-margin, margin:-margin]
    gy, gx = (gradient[core].ravel() for gradient in np.gradient(stored.astype(float)))
    model, (x, y) = stored[core].ravel().astype(float), grid(16).reshape(-1, 2).T
    bends = [gx * x, gx * y, gy * x, gy * y] if affine else []
    jacobian = np.stack([gx, gy, *bends, model - model.mean(), np.ones(256)], axis=1)
    warp, weights = np.eye(2), taper()
    for _ in range(30):
        seen = standardised(sample(image, position, 16, warp).ravel()) * model.std() * 16
        step = np.linalg.lstsq(
            weights[:, None] * jacobian, weights * (seen - (model - model.mean())), rcond=None
        )[0]
        warp = warp @ np.linalg.inv(np.eye(2) + step[2:6].reshape(2, 2)) if affine else warp
        position = position - warp @ step[:2]
    return position, warp


def corner_scores(image):
    gx, gy = (ndimage.sobel(image.astype(float), axis) / 8 for axis in (1, 0))
    xx, xy, yy = (ndimage.uniform_filter(product, 3) for product in (gx * gx, gx * gy, gy * gy))
    return (xx + yy - np.hypot(xx - yy, 2 * xy)) / 2
