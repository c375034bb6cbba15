"""The resection and the window on made-up observations, whose errors are known."""

import numpy as np
import pytest

from feature_tracker.filters.landmarks import Observations
from feature_tracker.filters.resection import resect
from feature_tracker.filters.sensor_errors import SensorErrors
from feature_tracker.filters.sliding_window import SlidingWindow
from feature_tracker.filters.tuning import NOISE_MARGIN
from feature_tracker.geometry.camera import Normalized
from feature_tracker.geometry.poses import UncertainPose, inverted, pose_of, vector_of, velocity_of

FOCAL, BASELINE, DT, SIGMA = 400, 0.2, 0.05, 0.2
LOOSE = 0.1 * np.eye(6)


def path(time):
    turn = np.array([0.15, 0.2, 0.05]) * np.sin(np.array([4, 3, 2]) * time)
    return pose_of(np.array([0.3 * np.sin(time), 0, 3 * time, *turn]))


class World:
    def __init__(self, readout=0.0, offset=0.0):
        self.rng, self.readout, self.offset = np.random.default_rng(0), readout, offset
        self.points = np.c_[self.rng.uniform((-6, -4, 2), (6, 4, 24), (600, 3)), np.ones(600)]

    def seen(self, time):
        def local(moment):
            return self.points @ inverted(path(moment))[:3].T

        points = local(time)
        rows = points[:, 1] / points[:, 2]
        points = (
            points + (local(time + 1e-3) - local(time - 1e-3)) * rows[:, None] * self.readout / 2e-3
        )
        rays = points[:, :2] / points[:, 2:] + self.rng.normal(0, SIGMA / FOCAL, (600, 2))
        valid = (np.abs(rays) < 0.5).all(axis=1) & (points[:, 2] > 1) & (points[:, 2] < 12)
        spreads = np.tile(np.eye(2) * (SIGMA / FOCAL) ** 2, (600, 1, 1))
        seen = Observations.of_rays(np.arange(600), Normalized(rays, rays, spreads, valid), rows)
        per_pixel = 1 / (FOCAL * BASELINE)
        errors = self.rng.normal(self.offset, SIGMA, len(seen))
        depths = 1 / (1 / points[seen.ids, 2] + per_pixel * errors)
        seen.set_depths(depths, (SIGMA * per_pixel * depths**2) ** 2, per_pixel)
        return seen

    def run(self, count):
        """Return the window, and the squared Mahalanobis distance of each step's error."""
        window, distances = SlidingWindow(SensorErrors(), path(0), np.zeros(6), self.seen(0)), []
        for time in DT * np.arange(1, count):
            seen, truth = self.seen(time), inverted(path(time - DT)) @ path(time)
            known, rows = window.rows_of(seen.ids)
            window.add(window.pose @ truth, DT, rows, seen.take(known))
            voters = np.ones(len(window.landmarks), bool)
            step = window.adjust(UncertainPose(truth, LOOSE), DT, voters)
            window.start_landmarks(seen.take(np.delete(np.arange(len(seen)), known)))
            error = vector_of(inverted(truth) @ step.pose)
            distances.append(error @ np.linalg.solve(step.covariance, error))
        return window, np.array(distances)


def test_the_steps_have_the_errors_that_their_covariances_state():
    window, distances = World().run(80)
    # Chi-square has 5.3. Real tracks have heavy tails, for which the covariance has a margin.
    assert 1 < np.median(distances) < 5.3
    assert np.mean(distances < 12.59) > 0.9
    np.testing.assert_allclose(window.sensor.noise, NOISE_MARGIN, rtol=0.3)
    assert len(window.landmarks) < 250  # those that have left the window are forgotten


@pytest.mark.parametrize(("readout", "offset"), [(0, 0), (0.03, 0), (0, -0.4), (0.02, 0.3)])
def test_the_readout_time_and_the_disparity_offset_are_found(readout, offset):
    window, _ = World(readout, offset).run(80)
    assert window.sensor.values[0] == pytest.approx(readout, abs=0.003)
    assert window.sensor.values[1] == pytest.approx(offset, abs=0.04)
    assert np.linalg.norm((window.pose - path(79 * DT))[:3, 3]) < 0.003 * 12


@pytest.mark.parametrize("votes_of_movers", [0.1, 1.0])
def test_the_pose_follows_the_most_votes_and_not_the_most_landmarks(votes_of_movers):
    world = World()
    window = SlidingWindow(SensorErrors(), path(0), np.zeros(6), world.seen(0))
    moving = np.arange(600) % 3 > 0
    world.points[moving, 0] += 0.3
    seen = world.seen(0.2)
    known, rows = window.rows_of(seen.ids)
    moving = moving[seen.ids[known]]
    votes, twist = np.where(moving, votes_of_movers, 1), velocity_of(path(0.2), 0.2)
    matches = window.matches(rows, seen.take(known), votes, twist)
    fit = resect(matches, UncertainPose(path(0), 5 * LOOSE), world.rng)
    winners = moving if votes_of_movers == 1 else ~moving
    assert np.mean(fit.inliers == winners) > 0.97
    shift = (fit.pose - path(0.2))[:3, 3]
    np.testing.assert_allclose(shift, (-0.3 * (votes_of_movers == 1), 0, 0), atol=0.01)
