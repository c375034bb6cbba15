import cv2
import numpy as np
import pytest

from feature_tracker import _native
from feature_tracker.geometry import boxes
from feature_tracker.vision.image.pyramid import build_pyramid
from feature_tracker.vision.motion import flow

from support.hostile import IMAGES, PLACES
from support.scenes import poster

GRID = boxes.grid_shares(4, 4, (0.7, 0.7))
THRESHOLDS = 64.0, 3.0, 0.7, 0.04, 0.5, 2.0


def fitted(offsets, steps, expected, reach, tolerance, ridge):
    def weights_of(residuals):
        return 1 / (1 + (residuals**2).sum(axis=-1) / tolerance**2) ** 2

    alike = weights_of(steps - steps[:, None])
    weights = alike[(alike.sum(1) / (1 + ((steps - expected) ** 2).sum(1) / reach**2)).argmax()]
    for _ in range(2):
        middle, shift = (np.average(values, 0, weights) for values in (offsets, steps))
        arms = offsets - middle
        spread = weights @ (arms**2).sum(axis=1) + (ridge * tolerance) ** 2
        growth = weights @ (arms * steps).sum(axis=1) / spread
        weights = weights_of(steps - shift - growth * arms)
    return [*(shift - growth * middle), growth, weights.sum() / len(GRID)]


@pytest.mark.parametrize("hidden", [0, 5])
def test_median_flow_is_a_robust_fit_to_the_flow_of_the_usable_points(hidden):
    first = cv2.cvtColor(poster(0, 200, 160), cv2.COLOR_BGR2GRAY)
    second = cv2.warpAffine(first, np.array([[1.03, 0, 0], [0, 1.03, -4]]), (200, 160))
    second[:, 112:] = first[:, 112:]  # some points stay with the background
    before, after = build_pyramid(first, 3), build_pyramid(second, 3)
    box, usable = np.array([[50.0, 40, 80, 60]]), np.arange(len(GRID)) >= hidden
    found = _native.median_flow(before, after, box, GRID, usable[None], [[2, 0]], [5], *THRESHOLDS)

    points = boxes.points_in(box, GRID)[0, usable]
    steps, scores = flow.flow(
        before, after, points, 0 * points + (2, 0), 1, np.zeros(len(points), int)
    )
    good = scores > 0.7
    expected = fitted(points[good] - (90, 70), steps[good], (2, 0), 5, 2.9, 2)
    np.testing.assert_allclose([*found.steps[0], *found.growths, *found.support], expected, 1e-6)
    np.testing.assert_allclose(found.steps[0], (2.7, -1.9), atol=1)


@pytest.mark.parametrize("name", IMAGES)
def test_any_box_gives_a_support_from_0_to_1(name):
    levels, usable = [IMAGES[name]] * 2, np.ones((len(PLACES), len(GRID)), bool)
    hostile = np.c_[PLACES, PLACES[::-1]], GRID, usable, PLACES, PLACES[:, 0]
    support = _native.median_flow(levels, levels, *hostile, *THRESHOLDS).support
    assert not ((support < 0) | (support > 1)).any()
