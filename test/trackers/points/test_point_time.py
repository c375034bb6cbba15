"""What the stamps, and long spells without a measurement, do to point trackers."""

import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.runtime.methods import methods_for
from feature_tracker.runtime.pipeline import Pipeline
from feature_tracker.runtime.settings import POINTS, Settings

from support.scenes import corners_of, pan, run

pytestmark = pytest.mark.parametrize("method", methods_for("points"))

FRAMES = list(pan(15, (3, 0)).frames())
GIVEN = corners_of(FRAMES[0], 20, margin=50)
DARK = np.full_like(FRAMES[0], 10)


def test_a_hidden_points_covariance_grows_with_the_time_that_passed(method):
    def variance_after(seconds):
        tracker = ft.create(method, replenish=False)
        run(tracker, FRAMES[:4], GIVEN)
        return np.median(tracker.update(DARK, 0.1 + seconds).covariances[:, 0, 0])

    assert variance_after(0.9) > 10 * variance_after(0.03)


def test_stamps_that_come_in_threes_lose_no_point_and_give_true_velocities(method):
    tracker = ft.create(method, replenish=False)
    tracker.start(FRAMES[0], 0.0, GIVEN)
    for k in range(1, 15):
        tracks = tracker.update(FRAMES[k], k // 3 * 0.1 + k % 3 * 0.0005)
        assert tracks.visible.all()
        assert np.median(tracks.velocities[:, 0]) == pytest.approx(90, rel=0.25)


def test_given_points_come_back_after_three_dark_seconds(method):
    frames = [FRAMES[0]] * 5 + [DARK] * 90 + [FRAMES[0]] * 12
    last = run(ft.create(method, replenish=False), frames, GIVEN)[-1]
    assert (last.visible & (np.abs(last.positions - GIVEN).max(axis=1) < 1)).sum() >= 18


def test_a_tracker_of_given_points_finds_none_of_its_own_after_a_reset(method):
    tracker = ft.create(method, replenish=False)
    tracker.start(FRAMES[0], 0.0, GIVEN)
    tracker.reset()
    assert not len(tracker.update(FRAMES[0], 0.0))
    assert len(tracker.start(FRAMES[0], 0.0)) > 50, "which is what start without a target asks for"


def test_nor_after_a_jump_of_the_stamps(method):
    settings = Settings.resolve(POINTS, {"method": method, "replenish": False})
    pipeline = Pipeline(settings, lambda *_: None)
    pipeline.target = GIVEN
    stamps = [10 + k / 30 + 60 * (k > 3) for k in range(10)]
    frames = [
        FrameSet(image, round(stamp * 1e9)) for image, stamp in zip(FRAMES, stamps, strict=False)
    ]
    reports = [report for frame in frames for report in pipeline.push(frame)]
    assert [len(report.points) for report in reports] == [20] * 4 + [0] * 6
