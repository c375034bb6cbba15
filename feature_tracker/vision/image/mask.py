"""The part of the image in which points may be."""

from feature_tracker.core.arrays import Array, Bools, Floats
from feature_tracker.core.errors import ImageError, ParameterError
from feature_tracker.vision.image.pyramid import nearest_pixels


class Mask:
    """White means keep, unless inverted."""

    def __init__(self, image: Array, invert: bool) -> None:
        if image.ndim == 3:
            image = image[..., :3].max(axis=2, initial=0)
        if image.ndim != 2 or not image.size or image.dtype.kind not in "buif":
            raise ParameterError(f"mask must be an image, not {image.dtype} of shape {image.shape}")
        # Half of the brightest value suits masks of 0 and 1 as well as blurred JPEG edges.
        self._keep = (image > image.max() / 2) != invert

    def check_fits(self, shape: tuple[int, ...]) -> None:
        if self._keep.shape != shape[:2]:
            raise ImageError(
                f"the mask is {self._keep.shape[1]} x {self._keep.shape[0]} but the image is "
                f"{shape[1]} x {shape[0]}; they must have the same size"
            )

    def keeps(self, points: Floats) -> Bools:
        """Look up the nearest pixel of each point, given in input pixels."""
        return nearest_pixels(self._keep, points)
