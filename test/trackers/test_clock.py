import numpy as np
import pytest

from feature_tracker.trackers.clock import Clock


def steps(stamps):
    clock = Clock()
    return np.array([clock.step(interval) for interval in np.diff(stamps)])


@pytest.mark.parametrize("rate", [0.5, 10, 30, 120, 400])
def test_a_steady_camera_keeps_its_steps_with_their_jitter_and_gaps(rate):
    intervals = np.random.default_rng(0).uniform(0.85, 1.15, 60) / rate
    intervals[[3, 40]] = 5
    np.testing.assert_allclose(steps(np.cumsum([0, *intervals])), intervals)


@pytest.mark.parametrize(("rate", "bunch"), [(30, 2), (30, 3), (15, 3), (60, 6)])
def test_bunches_are_spread_and_no_time_is_lost(rate, bunch):
    frames = np.arange(10 * bunch + 19 * bunch + 1)
    stamps = frames // bunch * bunch / rate + frames % bunch * 0.0005
    found = steps(stamps)[-10 * bunch :]
    np.testing.assert_allclose(found, 1 / rate, rtol=0.02)
    assert found.sum() == pytest.approx(10 * bunch / rate, rel=0.01)


def test_a_camera_that_really_is_that_fast_is_believed_after_a_while():
    np.testing.assert_allclose(steps(np.arange(40) / 1000)[20:], 0.001)
