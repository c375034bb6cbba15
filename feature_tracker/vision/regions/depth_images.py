"""A depth image, read at chosen pixels of the image. It is never registered as a whole."""

from dataclasses import dataclass

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Bools, Floats
from feature_tracker.core.calibration import Calibration
from feature_tracker.core.depth_mounts import OtherCamera, SameView
from feature_tracker.geometry.camera import camera_of
from feature_tracker.vision.image.pyramid import inside
from feature_tracker.vision.regions import tuning

_DISTANCES = tuning.PLAUSIBLE_DEPTHS[0] / 10, 1e4
"""Metres between which a value is a distance. Simulators give the sky their largest number."""
_SATURATED = 65.51, 65.54
"""The highest 16-bit millimetres mean "too far", also after a user has turned them into metres."""
_ONE_SAMPLE = np.zeros((1, 2))


@dataclass(frozen=True)
class GridSamples:
    """Inverse depths on a grid around each of N points; 0 where there is none."""

    inverse_depths: Floats
    offsets: Floats
    """N x 2: each point from its grid's middle, in steps of the grid."""
    steps: Floats
    """N x 2: the pixels of the image in one step."""


class DepthImage:
    """Depth of the image's own view at any resolution, or of another camera."""

    noise = tuning.DEPTH_IMAGE_NOISE

    def __init__(self, depth: Floats, calibration: Calibration) -> None:
        self._depth, self._camera = depth, camera_of(calibration.left)
        self._mount = calibration.depth or SameView.resized(calibration.image_size, depth.shape)

    def inverse_depths(self, pixels: Floats) -> Floats:
        """Return 1 / z in the image's optical frame at N x 2 pixels; NaN where it is not known."""
        values = self.around(pixels, np.ones(len(pixels)), _ONE_SAMPLE).inverse_depths[:, 0]
        return np.where(values > 0, values, np.nan)

    def around(self, points: Floats, strides: Floats, grid: Floats) -> GridSamples:
        """Sample a grid whose steps are `strides` pixels of the coarser of the two images."""
        if isinstance(mount := self._mount, OtherCamera):
            coarseness = self._camera.focal_length / camera_of(mount.lens).focal_length
            steps = strides[:, None].repeat(2, 1) * max(coarseness, 1)
            pixels = points[:, None] + steps[:, None] * grid
            values = self._from_other_camera(pixels.reshape(-1, 2), mount)
            return GridSamples(values.reshape(pixels.shape[:2]), 0 * points, steps)
        places, strides = (
            points * mount.scales + mount.offsets,
            strides * max(round(mount.scales[0]), 1),
        )
        centres = np.rint(places)
        values = _native.inverse_depths(self._depth, centres, strides, grid, *_DISTANCES)
        values[_is_saturated(values) | ~inside(places, self._depth, -1.0)[:, None]] = 0
        offsets = (places - centres) / strides[:, None]
        return GridSamples(values, offsets, strides[:, None] / mount.scales)

    def _from_other_camera(self, pixels: Floats, mount: OtherCamera) -> Floats:
        """March each pixel's ray through the depth image, from near to far."""
        known = self._depth[::4, ::4]
        least = known.min(where=known > _DISTANCES[0], initial=np.inf)
        nearest = 1.2 / float(np.clip(least, tuning.MIN_REGISTERED_DEPTH, _DISTANCES[1]))
        from_left, lens = np.reshape(mount.from_left, (4, 4)), camera_of(mount.lens)
        shift = from_left[:3, 3]
        rays = self._camera.rays(pixels) @ from_left[:3, :2].T + from_left[:3, 2]
        with np.errstate(all="ignore"):
            near = rays * ((1 - nearest * shift[2]) / rays[:, 2:]) + nearest * shift
            ends = lens.pixels(near), lens.pixels(rays)
            hits = _native.march_rays(self._depth, *ends, nearest, *_DISTANCES)
            own = rays[:, 2] * hits / (1 - hits * shift[2])
            return np.where((own > 0) & (own < np.inf) & ~_is_saturated(hits), own, 0)


def _is_saturated(inverse_depths: Floats) -> Bools:
    result: Bools = (inverse_depths < 1 / _SATURATED[0]) & (inverse_depths > 1 / _SATURATED[1])
    return result
