"""What each link looks like, and the registration of poses against it (3)."""

import numpy as np

from feature_tracker.core.arrays import Bools, Floats
from feature_tracker.geometry.prismatic import PrismaticModel
from feature_tracker.trackers.figure import tuning
from feature_tracker.trackers.figure.parameters import FigureParameters
from feature_tracker.vision.regions.figure_registration import Fits, Links, Loss, register
from feature_tracker.vision.regions.figure_view import FigureView
from feature_tracker.vision.regions.tuning import FIGURE_LEVELS


class LinkTemplates:
    """Sizes are those of the first frame; `scale` is how much the figure has grown since."""

    def __init__(
        self, model: PrismaticModel, widths: Floats, depths: Floats, parameters: FigureParameters
    ) -> None:
        self.model, self._widths, self._depths, self._options = model, widths, depths, parameters
        self.size, self.scale = model.longest_path(), 1.0
        self._first_lengths = model.rest_lengths.copy()
        self._foreshortening = np.ones(len(widths))
        self.branches = model.branches()
        shares, sides = (
            grid.ravel()
            for grid in np.meshgrid(
                np.linspace(0, 1, tuning.SAMPLES_ALONG), np.linspace(-1, 1, tuning.SAMPLES_ACROSS)
            )
        )
        reach = tuning.OUTLINE_REACH if parameters.silhouette else 1.0
        tips = np.where(
            np.isin(np.arange(len(widths)), model.parents),
            tuning.JOINT_OVERHANG,
            tuning.TIP_OVERHANG,
        )
        overhang = widths[:, None] * (tips[:, None] * shares - tuning.JOINT_OVERHANG * (1 - shares))
        across = reach * sides
        self._grid = np.stack(
            np.broadcast_arrays(shares, overhang, widths[:, None] / 2 * across), axis=1
        )
        self._core = _plateau(across, 0.9) if parameters.silhouette else np.ones(len(sides))
        self._least_outline = tuning.LEAST_MEMBERSHIP * _plateau(across, 0.7) * (shares < 1)
        self._values = np.zeros((FIGURE_LEVELS, len(widths), 4, len(sides)), np.float32)
        self._known = np.zeros((len(widths), len(sides)))

    def register(
        self,
        view: FigureView,
        level: int,
        states: Floats,
        iterations: int,
        anchors: Floats | None = None,
        reference: Floats | None = None,
    ) -> Fits:
        """Refine poses. `anchors` are springs on the joints: poses x joints x (x, y, stiffness)."""
        options = self._options
        grid = self._grid * np.array([1, self.scale, self.scale])[:, None]
        templates = np.concatenate(
            [grid, self._weights(), self._values[level]], axis=1, dtype=np.float32
        )
        cover, hidden = (
            (1.0, tuning.EXPECTED_COST)
            if options.count_pixels
            else (tuning.COVER, tuning.OCCLUDED_COST)
        )
        covers = cover * self.scale * self._widths / 2
        links = Links(self.model, self.branches, self._depths, covers, templates)
        occluded_cost = hidden if options.depth_order else None
        loss = Loss(
            options.pixel_noise * np.sqrt(2), options.robust, occluded_cost, tuning.SHARED_COST
        )
        freedoms = self._freedoms(view.pixel_size * 2**level)
        anchors = np.zeros((len(states), len(self._widths) + 1, 3)) if anchors is None else anchors
        return register(view, level, links, loss, freedoms, states, anchors, reference, iterations)

    def likeness(self, view: FigureView, state: Floats, visibility: Floats) -> float:
        """Return the share of the figure's visible samples that have their expected colour."""
        errors2 = ((self._colours_under(view, state) - self._values[1, :, :3]) ** 2).sum(axis=1)
        weights = visibility * self._known * (self._least_outline > tuning.LEAST_MEMBERSHIP / 2)
        matches = np.exp(-errors2 / (2 * self._options.pixel_noise**2))
        return float((weights * matches).sum() / max(weights.sum(), 1e-9))

    def contrast(self, view: FigureView, state: Floats, visibility: Floats) -> float:
        """Return the share of the contrast within the links' templates that the image repeats.

        A bare wall may have a figure's colours, above all in grey, but it lacks its edges.
        """
        seen = self._colours_under(view, state)
        weights = (visibility * self._known)[:, None]
        own = self._values[1, :, :3]
        own = own - (weights * own).sum(axis=2, keepdims=True) / (
            weights.sum(axis=2, keepdims=True) + 1e-9
        )
        # A template without any has lost none.
        return float(((weights * own * seen).sum() + 1) / ((weights * own * own).sum() + 1))

    def correlation(self, view: FigureView, state: Floats, visibility: Floats) -> float:
        """Return the normalised correlation of the links' interiors with their templates.

        The surround is left out, since it is still there when the figure has gone. Noise is added
        to each term, so that two plain surfaces correlate.
        """
        weights = (visibility * self._known * self._core)[:, None]
        totals = weights.sum(axis=2, keepdims=True) + 1e-9
        own, seen = (
            values - (weights * values).sum(axis=2, keepdims=True) / totals
            for values in (self._values[1, :, :3], self._colours_under(view, state))
        )
        noise = tuning.PLAIN_VARIANCE * totals.sum()
        both, first, second = (
            (weights * a * b).sum() + noise for a, b in ((own, seen), (own, own), (seen, seen))
        )
        return float(both / np.sqrt(first * second))

    def clear_of(self, state: Floats, other: Floats) -> Bools:
        """Return which samples of a pose no link of the `other` pose covers."""
        joints = self.model.joints(other) @ (1, 1j)
        starts, links = joints[self.model.parents + 1], joints[1:] - joints[self.model.parents + 1]
        offsets = (self._places(state) @ (1, 1j))[..., None] - starts
        shares = ((offsets * links.conj()).real / (np.abs(links) ** 2 + 1e-9)).clip(0, 1)
        result: Bools = (np.abs(offsets - shares * links) > self.scale * self._widths).all(axis=2)
        return result

    def length_costs(self, states: Floats) -> Floats:
        """Return, per link, the price of its stretch."""
        stretch = self.model.link_lengths(states) - self._expected_lengths()
        result: Floats = (stretch / self._length_sigmas()) ** 2 / 2 * self._options.length_limits
        return result

    def learn(self, view: FigureView, state: Floats, visibility: Floats, rate: float) -> None:
        """Blend in what is visible. Samples that have never been seen are taken over whole."""
        places = self._places(state)
        known = self._known + visibility * (1 - self._known) * (
            1 if rate == 1 else tuning.DISCOVERY_RATE
        )
        rates = visibility * np.maximum(rate, 1 - self._known / np.maximum(known, 1e-9))
        for values, (level, image) in zip(self._values, enumerate(view.levels), strict=True):
            seen = view.read(image, places, level).swapaxes(1, 2)
            values += (rates[:, None] * (seen - values)).astype(np.float32)
        self._known = known
        if self._options.silhouette:
            self._values[:, :, 3] = np.maximum(self._values[:, :, 3], self._least_outline)

    def rescale(self, state: Floats) -> None:
        """Follow the figure's size. Foreshortening only shortens, so long links are believed."""
        free = self.model.stretching
        if len(free) and self._options.length_limits:
            first = self._first_lengths[free]
            ratios = (self.model.link_lengths(state)[free] + 0.05 * self.size * self.scale) / (
                first + 0.05 * self.size
            )
            order = np.argsort(ratios)
            middle = order[
                np.searchsorted(np.cumsum(first[order]), tuning.SCALE_QUANTILE * first.sum())
            ]
            self.scale = float(
                np.clip(self.scale + tuning.SCALE_RATE * (ratios[middle] - self.scale), 0.2, 5)
            )
            self.model.rest_lengths = self.scale * self._first_lengths
            shown = (
                np.minimum(ratios / self.scale, tuning.LONGEST_EXPECTED)
                - self._foreshortening[free]
            )
            self._foreshortening[free] += tuning.FORESHORTENING_RATE * shown

    def _colours_under(self, view: FigureView, state: Floats) -> Floats:
        """Return links x channels x samples, from the level at which poses are judged."""
        return view.read(view.levels[1], self._places(state), 1).swapaxes(1, 2)[:, :3]

    def _places(self, state: Floats) -> Floats:
        """Return where every link's samples are in the frame."""
        model, (shares, overhangs, across) = self.model, self._grid.swapaxes(0, 1)
        along, starts = model.directions(state)[:, None], model.joints(state)[model.parents + 1]
        forward = shares * model.link_lengths(state)[:, None] + self.scale * overhangs
        sideways = self.scale * across[..., None] * along[..., ::-1] * (-1, 1)
        places: Floats = starts[:, None] + forward[..., None] * along + sideways
        return places

    def _weights(self) -> Floats:
        areas = (self.scale**2 * self._widths * (self._first_lengths + self._widths / 2))[:, None]
        evidence = areas if self._options.count_pixels else tuning.EVIDENCE
        share = self._known * evidence / self._known.shape[1]
        if not self._options.silhouette:
            return np.stack([share, 0 * share], axis=1)
        outline = np.maximum(self._known, self._least_outline / 255)
        per_sample = tuning.OUTLINE_WEIGHT * evidence / share.shape[1]
        return np.stack([2 * share * self._core, per_sample * outline], axis=1)

    def _expected_lengths(self) -> Floats:
        return self.scale * self._first_lengths * self._foreshortening

    def _length_sigmas(self) -> Floats:
        result: Floats = self.scale * (
            tuning.LENGTH_SIGMA * self._first_lengths + tuning.LENGTH_SLACK * self.size / 2
        )
        return result

    def _freedoms(self, pixel_size: float) -> Floats:
        """Return rest value, stiffness, damping, least, most and longest step per degree."""
        per_dof, rest, size = (
            self.model.per_dof,
            self.scale * self._first_lengths,
            self.scale * self.size,
        )
        limited, step = self._options.length_limits, tuning.LONGEST_STEP * pixel_size
        longest = np.maximum(
            tuning.LONGEST_LINK * rest + tuning.LENGTH_SLACK * size,
            tuning.LONGEST_SLIM_LINK * self.scale * self._widths,
        )
        columns = [
            per_dof(0, 0, self._expected_lengths()),
            per_dof(0, 0, limited / self._length_sigmas() ** 2),
            per_dof(1 / (0.1 * size) ** 2, 1.0, 1 / (0.1 * size) ** 2),
            per_dof(-np.inf, -np.inf, 0.0),
            per_dof(
                np.inf,
                np.inf,
                longest if limited else size,
            ),
            per_dof(step, step / (rest + 2 * step), step),
        ]
        return np.stack(columns, axis=1)


def _plateau(offsets: Floats, half_width: float) -> Floats:
    return np.exp(-((offsets / half_width) ** 4))
