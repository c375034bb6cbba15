"""The branched 2D scaled prismatic model of Morris and Rehg: a tree of links that turn and stretch.

The state is the root joint's x and y, then the angles, then the lengths. Angles are measured from
the image's x axis, not from the parent link, which leaves each with one link to move. Joint 0 is
the root, and joint k + 1 is the end of link k.
"""

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, lengths, where


class PrismaticModel:
    """The forward kinematics of a tree of links, and its Jacobian."""

    def __init__(self, parents: Ints, turns_with: Ints, fixed: Bools, joints: Floats) -> None:
        """`parents` are links, -1 at the root. `joints` fix the offsets and lengths that stay."""
        self.parents = parents
        self.turning, self.stretching = where(turns_with == np.arange(len(parents))), where(~fixed)
        self.angle_dofs = 2 + np.searchsorted(self.turning, turns_with)
        self.length_dofs = np.where(fixed, -1, 1 + len(self.turning) + np.cumsum(~fixed))
        self.dofs = 2 + len(self.turning) + len(self.stretching)
        angles, self.rest_lengths = self._polar(joints)
        self.angle_offsets = angles - angles[turns_with]
        self._paths = np.zeros((len(parents) + 1, len(parents)))
        for link, parent in enumerate(parents):
            self._paths[link + 1] = self._paths[parent + 1]
            self._paths[link + 1, link] = 1

    def angles(self, states: Floats) -> Floats:
        result: Floats = states[..., self.angle_dofs] + self.angle_offsets
        return result

    def link_lengths(self, states: Floats) -> Floats:
        return np.where(self.length_dofs < 0, self.rest_lengths, states[..., self.length_dofs])

    def directions(self, states: Floats) -> Floats:
        angles = self.angles(states)
        return np.stack([np.cos(angles), np.sin(angles)], axis=-1)

    def joints(self, states: Floats) -> Floats:
        links = self.directions(states) * self.link_lengths(states)[..., None]
        result: Floats = states[..., None, :2] + self._paths @ links
        return result

    def jacobian(self, state: Floats) -> Floats:
        """Return d joints / d state: joints x 2 x dofs."""
        along, links = self.directions(state), np.arange(len(self.parents))
        by_link = np.zeros((len(links), 2, self.dofs))
        by_link[links, :, self.angle_dofs] = (
            along[:, ::-1] * (-1, 1) * self.link_lengths(state)[:, None]
        )
        by_link[self.stretching, :, self.length_dofs[self.stretching]] = along[self.stretching]
        jacobian: Floats = np.tensordot(self._paths, by_link, 1)
        jacobian[:, [0, 1], [0, 1]] = 1
        return jacobian

    def states(self, joints: Floats) -> Floats:
        """Return the states that have these joints, as far as fixed lengths and angles allow."""
        angles, spans = self._polar(joints)
        return np.concatenate(
            [joints[..., 0, :], angles[..., self.turning], spans[..., self.stretching]], axis=-1
        )

    def difference(self, states: Floats, others: Floats) -> Floats:
        """Subtract states, taking each angle the short way round."""
        change: Floats = states - others
        turns = slice(2, 2 + len(self.turning))
        change[..., turns] = (change[..., turns] + np.pi) % (2 * np.pi) - np.pi
        return change

    def per_dof(self, root: float, angle: Floats | float, length: Floats | float) -> Floats:
        """Lay out one value for the root, and one or one per link for angles and for lengths."""
        angles, spans = (np.broadcast_to(value, self.parents.shape) for value in (angle, length))
        return np.concatenate([[root, root], angles[self.turning], spans[self.stretching]])

    def longest_path(self) -> float:
        """Return the greatest distance along links between joints: a size that no pose changes."""
        apart = np.abs(self._paths[:, None] - self._paths)
        return float((apart @ self.rest_lengths).max())

    def branches(self) -> Ints:
        """Number each freely ending chain of two or more links; the rest are 0, the trunk.

        A chain's first link is the trunk's where it only carries the limb, as a shoulder does.
        """
        children = np.bincount(self.parents + 1, minlength=len(self.parents) + 1)
        shared = np.bincount(self.angle_dofs)[self.angle_dofs] > 1
        branches = np.zeros(len(self.parents), int)
        for tip in where(children[1:] == 0):
            chain = [tip]
            while (parent := self.parents[chain[-1]]) >= 0 and children[parent + 1] == 1:
                chain.append(parent)
            chain = [link for link in (chain[:-1] if len(chain) > 2 else chain) if not shared[link]]
            if len(chain) > 1:
                branches[chain] = branches.max() + 1
        return branches

    def _polar(self, joints: Floats) -> tuple[Floats, Floats]:
        links = joints[..., 1:, :] - joints[..., self.parents + 1, :]
        return np.arctan2(links[..., 1], links[..., 0]), lengths(links)
