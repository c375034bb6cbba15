"""How the scene moved into this frame, at points that may be visible or hidden.

Every point carries the label of the layer that it last moved with. A hidden point is thus moved
by its visible companions, and not by the occluder, even where that fills most of the image.
"""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from feature_tracker.core.arrays import Bools, Floats, Ints, count_true, lengths, where
from feature_tracker.core.table import Table
from feature_tracker.geometry.covariances import identities, products
from feature_tracker.vision.features import corners
from feature_tracker.vision.image.pyramid import PyramidPair
from feature_tracker.vision.motion import flow, tuning
from feature_tracker.vision.motion.layers import FieldBasis, Layer, find_layers, robust_field
from feature_tracker.vision.motion.turn import Turn

NO_LAYER, UNKNOWN = -1, -2
"""Labels of a point that moves on its own, and of one that has not been seen to move yet."""


@dataclass
class Points(Table):
    """Points as of the previous frame."""

    positions: Floats
    velocities: Floats
    labels: Ints
    levels: Ints
    """The finest pyramid level at which each has texture."""

    @classmethod
    def unlabelled(cls, positions: Floats, velocity: Floats) -> "Points":
        count = len(positions)
        velocities = np.zeros((count, 2)) + velocity
        return cls(positions, velocities, np.full(count, UNKNOWN), np.zeros(count, int))


@dataclass
class Motion:
    """What the images say of each point's step into this frame, in pixels."""

    layer_steps: Floats
    layer_changes: Floats
    """How much that step differs from the one that the layer would have made unaccelerated."""
    layer_scatter: Floats
    members: Bools
    """Whether the point has been moving with that layer, or is only closest to it."""
    deformations: Floats
    flow_steps: Floats
    flow_scores: Floats
    """Correlation of the point's own flow, zero where there is none."""
    flow_labels: Ints
    """The layer that this flow agrees with."""
    leaps: Floats
    """What a point that is found again moves beyond that flow: a correction, and no velocity."""

    @classmethod
    def unknown(cls, count: int) -> "Motion":
        return cls(
            layer_steps=np.zeros((count, 2)),
            layer_changes=np.zeros((count, 2)),
            layer_scatter=np.zeros(count),
            members=np.zeros(count, bool),
            deformations=identities(count),
            flow_steps=np.zeros((count, 2)),
            flow_scores=np.zeros(count),
            flow_labels=np.full(count, NO_LAYER),
            leaps=np.zeros((count, 2)),
        )


class SceneMotion:
    """Finds the layers of each frame's flow, and names them from frame to frame."""

    def __init__(self, frames: PyramidPair) -> None:
        self._frames = frames
        self._basis = FieldBasis(frames.current[0].shape)
        self._probes = Points.unlabelled(np.zeros((0, 2)), np.zeros(2))
        self._next_label = 0

    def measure(
        self, points: Points, visible: Bools, dt: float, turn: Turn | None = None
    ) -> Motion:
        """With the camera's `turn`, the layers explain only what that leaves over."""
        rows = where(visible)
        seen = points.take(rows)
        if len(rows) < tuning.FEWEST_VISIBLE:
            seen = seen.joined(self._topped_up_probes(seen))
        expected, backs = seen.velocities * dt, None
        if turn:
            turned = turn.at(points.positions)
            seen_turned = turned.take(rows)
            if len(seen) > len(rows):
                seen_turned = seen_turned.joined(turn.at(seen.positions[len(rows) :]))
            expected, backs = expected + seen_turned.changes, seen_turned.backs
        steps, scores = flow.track(self._frames, seen.positions, expected, seen.levels, backs)
        surprises = steps - expected
        all_terms = self._basis.at(points.positions)
        terms = (
            all_terms.take(rows, 0) if len(seen) == len(rows) else self._basis.at(seen.positions)
        )
        weights = (scores > 0) * 0.02 / (1.01 - scores)
        own = steps - seen_turned.steps if turn else steps
        layers = find_layers(seen.positions, terms, own, weights)
        names = self._name(layers, seen.labels)
        labels = np.full(len(seen), NO_LAYER)
        for layer, name in zip(layers, names, strict=True):
            labels[layer.members] = name

        if len(seen) > len(rows) or len(self._probes):
            kept = len(rows) + where(scores[len(rows) :] > tuning.GOOD_CORRELATION)
            moved = Points(seen.positions + steps, steps / dt, labels, seen.levels)
            self._probes = moved.take(kept)
        motion = Motion.unknown(len(points))
        motion.flow_steps[rows], motion.flow_scores[rows] = steps[: len(rows)], scores[: len(rows)]
        motion.flow_labels[rows] = labels[: len(rows)]
        if layers:
            # At the very start all points share one past: rest.
            known = seen.labels != UNKNOWN
            known = known if count_true(known) else ~known
            changes = [_change(layer, terms, surprises, known) for layer in layers]
            unturned = points.velocities * dt
            if turn:
                unturned += turned.changes - turned.steps
            self._follow_layers(
                motion, points.labels, all_terms, layers, names, np.array(changes), unturned
            )
        if turn:
            motion.layer_steps += turned.steps
            motion.layer_changes += turned.changes
            motion.deformations = products(motion.deformations, turned.warps)
        if layers:
            self._discard_lured_flow(motion, points)
        return motion

    def _discard_lured_flow(self, motion: Motion, points: Points) -> None:
        """Drop flow that left its layer for a place which the layer itself explains as well.

        That place holds a look-alike, which takes the flow of a point that is hidden or has left.
        """
        strayed = lengths(motion.flow_steps - motion.layer_steps) > tuning.DISTRACTOR_DISTANCE
        rows = where(strayed & motion.members & (motion.flow_scores > 0))
        if len(rows):
            steps, frames = motion.layer_steps[rows], self._frames
            distractors = points.positions[rows] + motion.flow_steps[rows] - steps
            found, scores = flow.flow(
                frames.previous, frames.current, distractors, steps, 0, points.levels[rows]
            )
            explained = (scores > motion.flow_scores[rows] - 0.03) & (lengths(found - steps) < 1)
            motion.flow_scores[rows[explained]] = 0

    def _topped_up_probes(self, seen: Points) -> Points:
        probes, pyramid = self._probes, self._frames.previous
        if len(probes) > 0.9 * tuning.PROBES:
            return probes
        distance = 0.7 * np.sqrt(pyramid[0].size / tuning.PROBES)
        found, wanted = corners.shi_tomasi(pyramid, 0.005), tuning.PROBES - len(probes)
        fresh = corners.select_spread(found, probes.positions, (distance, distance / 3), wanted)
        velocities = np.concatenate([seen.velocities, probes.velocities])
        typical = np.median(velocities, axis=0) if len(velocities) else np.zeros(2)
        return probes.joined(Points.unlabelled(fresh, typical))

    def _name(self, layers: list[Layer], labels: Ints) -> list[int]:
        """Give each layer the label that most of its members had, if it is still free."""
        names: list[int] = []
        for layer in layers:
            votes = Counter(labels[layer.members].tolist()).most_common(3)
            name = next((label for label, _ in votes if label >= 0), NO_LAYER)
            if name < 0 or name in names:
                name, self._next_label = self._next_label, self._next_label + 1
            names.append(name)
        return names

    def _follow_layers(
        self,
        motion: Motion,
        labels: Ints,
        terms: Floats,
        layers: list[Layer],
        names: list[int],
        change_fields: Floats,
        last_steps: Floats,
    ) -> None:
        """Give each point the layer of its label, or else the one that moved most like it."""
        steps = terms @ np.array([layer.coefficients for layer in layers])
        changes = terms @ change_fields
        mismatch = lengths(steps - changes - last_steps)
        mismatch[labels == np.array(names)[:, None]] = 0
        chosen = mismatch.argmin(axis=0)
        picks = chosen * len(labels) + np.arange(len(labels))
        motion.members = mismatch.take(picks) < tuning.JOINING_TOLERANCE
        motion.layer_steps = steps.reshape(-1, 2).take(picks, 0)
        motion.layer_changes = changes.reshape(-1, 2).take(picks, 0)
        motion.layer_scatter = np.array([layer.scatter for layer in layers])[chosen]
        maps = [*map(self._basis.deformation, layers), np.eye(2)]
        motion.deformations = np.array(maps).take(np.where(motion.members, chosen, -1), 0)


def _change(layer: Layer, terms: Floats, surprises: Floats, known: Bools) -> Floats:
    """Return the field of a layer's acceleration; one with no past is taken to move steadily."""
    witnesses = layer.members[known[layer.members]]
    if len(witnesses) < tuning.FEWEST_MEMBERS // 2:
        return np.zeros((6, 2))
    return robust_field(terms.take(witnesses, 0), surprises.take(witnesses, 0))
