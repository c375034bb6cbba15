"""A bundle adjustment: the one rigid scene and path that best explain a front end's tracks."""

import numpy as np
from scipy import linalg, sparse
from scipy.spatial.transform import Rotation

POINT_ROUNDS, JOINT_ROUNDS = 6, 14


class Adjustment:
    """Gauss-Newton under a Cauchy loss of one pixel, from the true path.

    A point is a ray and an inverse depth at the true pose of its first sighting, so that it may lie
    at infinity. Each sighting has a frame, a track, an undistorted ray, and its camera's 3 x 4
    transform from the left one.
    """

    def __init__(self, poses, frames, tracks, rays, mounts, focal_length):
        self.turns, self.places = poses[:, :, :3].copy(), poses[:, :, 3].copy()
        self._frames, self._tracks, self._rays, self._mounts = frames, tracks, rays, mounts
        self._focal_length = focal_length
        firsts = np.unique(tracks, return_index=True)[1]
        self._anchors = poses[frames[firsts]][tracks]
        self._points = np.column_stack([rays[firsts], np.zeros(len(firsts))])
        self._triangulate()

    def solve(self):
        """Return each sighting's fitted ray, and the share of its error that its point took in."""
        for count in range(POINT_ROUNDS + JOINT_ROUNDS):
            fitted, by_point, by_pose = self._linearised()
            misses = self._rays - fitted
            slack = max(30 / 2**count, 1) / self._focal_length
            roots = 1 / np.sqrt(1 + (misses**2).sum(axis=1) / slack**2)[:, None]
            by_point, by_pose = by_point * roots[..., None], by_pose * roots[..., None]
            spreads = self._point_covariances(by_point)
            self._step(misses * roots, by_point, by_pose, spreads, count >= POINT_ROUNDS)
        taken = np.einsum("nij,njk,nik->n", by_point, spreads[self._tracks], by_point) / 2
        return self._linearised()[0], taken

    def _triangulate(self):
        """From infinity, Gauss-Newton would overshoot the points that a car drives past."""
        to_camera = self._mounts[:, :, :3] @ self._anchors_in_left()
        far = _times(to_camera[:, :, :3], np.insert(self._points[self._tracks, :2], 2, 1, axis=1))
        baselines = to_camera[:, :, 3] + self._mounts[:, :, 3]
        sights = np.insert(self._rays, 2, 1, axis=1)
        offsets, slopes = np.cross(sights, far), np.cross(sights, baselines)
        pulls, stiffness = (
            np.bincount(self._tracks, (slopes * v).sum(1)) for v in (offsets, slopes)
        )
        self._points[:, 2] = -pulls / (stiffness + 1e-4)

    def _anchors_in_left(self):
        axes = self._anchors.copy()
        axes[:, :, 3] -= self.places[self._frames]
        return self.turns[self._frames].swapaxes(1, 2) @ axes

    def _linearised(self):
        """Return the rays, and their derivatives by their points and by their poses."""
        points, back = self._points[self._tracks], self.turns[self._frames].swapaxes(1, 2)
        nearness, axes = points[:, 2:], self._anchors_in_left()
        in_left = _times(axes, np.insert(points, 2, 1, axis=1))
        seen = _times(self._mounts, np.hstack([in_left, nearness]))
        ahead = np.maximum(seen[:, 2:], 1e-3)
        fitted = seen[:, :2] / ahead
        projection = np.dstack([np.tile(np.eye(2), (len(seen), 1, 1)), -fitted]) / ahead[..., None]
        chain = projection @ self._mounts[:, :, :3]
        by_point = chain @ axes[:, :, [0, 1, 3]]
        by_point[:, :, 2] += _times(projection, self._mounts[:, :, 3])
        by_turn = np.cross(chain, in_left[:, None])
        return fitted, by_point, np.dstack([by_turn, -nearness[..., None] * chain @ back])

    def _point_covariances(self, by_point):
        normal = np.tile(1e-7 * np.eye(3), (len(self._points), 1, 1))
        np.add.at(normal, self._tracks, by_point.swapaxes(1, 2) @ by_point)
        return np.linalg.inv(normal)

    def _step(self, misses, by_point, by_pose, spreads, with_poses):
        points = _blocks(by_point, self._tracks, len(self._points))
        spread = _blocks(spreads, np.arange(len(spreads)), len(spreads))
        misses = misses.ravel()
        if with_poses:  # the points are eliminated by the Schur complement
            poses = _blocks(by_pose, self._frames, len(self.places))
            shared = poses.T @ points
            reduced = (poses.T @ poses - shared @ spread @ shared.T).toarray()
            # The damping also holds the frame and the scale, which the tracks leave free.
            reduced[np.diag_indices_from(reduced)] += 1e-6 * reduced.diagonal() + 1e-6
            pull = poses.T @ misses - shared @ (spread @ (points.T @ misses))
            step = linalg.solve(reduced, pull, assume_a="sym")
            misses = misses - poses @ step
            self.turns = self.turns @ Rotation.from_rotvec(step.reshape(-1, 6)[:, :3]).as_matrix()
            self.places += step.reshape(-1, 6)[:, 3:]
        self._points += (spread @ (points.T @ misses)).reshape(-1, 3)


def path_error(places, truth, with_scale):
    """Return the root mean square distance between two paths, once they are aligned."""
    places, truth = places - places.mean(axis=0), truth - truth.mean(axis=0)
    turned = Rotation.align_vectors(truth, places)[0].apply(places)
    scale = (turned * truth).sum() / (turned**2).sum() if with_scale else 1
    return float(np.sqrt(((scale * turned - truth) ** 2).sum(axis=1).mean()))


def _times(matrices, vectors):
    return (matrices @ vectors[..., None])[..., 0]


def _blocks(blocks, columns, count):
    """Return the sparse matrix with one block in each row of blocks."""
    shape = len(blocks) * blocks.shape[1], count * blocks.shape[2]
    return sparse.bsr_matrix((blocks, columns, np.arange(len(blocks) + 1)), shape).tocsr()
