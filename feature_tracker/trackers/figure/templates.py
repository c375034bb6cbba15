"""What each link looks like, and the registration of poses against it (3)."""

from dataclasses import dataclass

import numpy as np

from feature_tracker import _native
from feature_tracker.arrays import Floats, Table
from feature_tracker.filters.prismatic import PrismaticModel
from feature_tracker.trackers.figure.parameters import FigureParameters
from feature_tracker.vision.figure_view import LEVELS, FigureView, T

ALONG, ACROSS = 9, 8
EVIDENCE = T("EV", 10)
"""A link's samples are far from independent; together they count as this many."""
OUTLINE_WEIGHT, OUTLINE_REACH = T("FW", 3.0), T("OR", 1.5)
OCCLUDED_COST, COVER = T("OC", 0.4), T("CV", 0.7)
"""The loss of a hidden sample lies between a match's and a mismatch's, so hiding gains nothing."""
SHORTEST, LONGEST = T("LS", 0.3), T("LL", 1.25)
LENGTH_SIGMA, LENGTH_SLACK = T("LG", 0.15), T("LK", 0.04)


@dataclass
class Fits(Table):
    states: Floats
    information: Floats
    costs: Floats  # per link
    visibility: Floats  # per link and sample


class LinkTemplates:
    """Sizes are those of the first frame; `scale` is how much the figure has grown since."""

    def __init__(
        self, model: PrismaticModel, widths: Floats, depths: Floats, parameters: FigureParameters
    ) -> None:
        self._model, self._widths, self._depths, self._options = model, widths, depths, parameters
        self.size, self.scale = model.longest_path(), 1.0
        self._first_lengths = model.rest_lengths.copy()
        self.branches = model.branches()
        self._indices = np.stack([model.parents, model.angle_dofs, model.length_dofs, self.branches], axis=1)
        shares, sides = (grid.ravel() for grid in np.meshgrid(np.linspace(0, 1, ALONG), np.linspace(-1, 1, ACROSS)))
        reach = OUTLINE_REACH if parameters.silhouette else 1.0
        # A free end carries a hand, a foot or a tool, which says most about where it is.
        overhang = np.where(np.isin(np.arange(len(widths)), model.parents), 0.25, T("TIP", 1.2))[:, None] * shares - 0.25 * (1 - shares)
        self._grid = np.stack([shares + 0 * overhang, widths[:, None] * overhang, widths[:, None] / 2 * reach * sides], axis=1)
        self._core = np.exp(-((reach * sides / T("CO", 0.9)) ** 4)) if parameters.silhouette else np.ones(len(sides))
        self._least_outline = T("LO", 220) * np.exp(-((reach * sides / 0.7) ** 4)) * (shares < 0.9)
        self._values = np.zeros((LEVELS, len(widths), 4, len(sides)), np.float32)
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
        model, options, pixel_size = self._model, self._options, view.pixel_size * 2**level
        grid = self._grid * np.array([1, self.scale, self.scale])[:, None]
        templates = np.concatenate([grid, self._weights(), self._values[level]], axis=1, dtype=np.float32)
        covers = COVER * self.scale * self._widths / 2
        measures = np.stack([model.angle_offsets, model.rest_lengths, self._depths, covers], axis=1)
        anchors = np.zeros((len(states), len(self._widths) + 1, 3)) if anchors is None else anchors
        return Fits(
            *_native.register_figure(
                view.levels[level], view.origin, pixel_size, self._indices, measures,
                self._freedoms(pixel_size), templates, states, anchors, reference, iterations,
                options.pixel_noise * np.sqrt(2), options.robust, OCCLUDED_COST if options.depth_order else -1, T("SC", 0.25),
            )
        )  # fmt: skip

    def mismatch(self, fit: Fits) -> float:
        """Return the first pose's cost as a share of its total weight: 0 is a perfect match."""
        return float(fit.costs[0].sum() / max(self._weights()[:, 0].sum(), 1e-9))

    def length_costs(self, states: Floats) -> Floats:
        """Return, per link, the price of its stretch."""
        stretch = self._model.link_lengths(states) - self.scale * self._first_lengths
        result: Floats = (stretch / self._length_sigmas()) ** 2 / 2 * self._options.length_limits
        return result

    def learn(self, view: FigureView, state: Floats, visibility: Floats, rate: float) -> None:
        """Blend in what is visible. Samples that have never been seen are taken over whole."""
        model = self._model
        along, starts = model.directions(state)[:, None], model.joints(state)[model.parents + 1]
        forward = self._grid[:, 0] * model.link_lengths(state)[:, None] + self.scale * self._grid[:, 1]
        sideways = self.scale * self._grid[:, 2, :, None] * along[..., ::-1] * (-1, 1)
        places = starts[:, None] + forward[..., None] * along + sideways
        known = self._known + visibility * (1 - self._known) * (1 if rate == 1 else T("KR", 0.2))
        rates = visibility * np.maximum(rate, 1 - self._known / np.maximum(known, 1e-9))
        for values, (level, image) in zip(self._values, enumerate(view.levels), strict=True):
            seen = view.read(image, places, level).swapaxes(1, 2)
            values += (rates[:, None] * (seen - values)).astype(np.float32)
        self._known = known
        if self._options.silhouette:
            # The middle of a link is on the figure by definition, whatever was learnt.
            self._values[:, :, 3] = np.maximum(self._values[:, :, 3], self._least_outline)

    def rescale(self, state: Floats) -> None:
        """Follow the size of the figure. Foreshortening only shortens, so long links are believed."""
        free = self._model.stretching
        if len(free) and self._options.length_limits:
            first = self._first_lengths[free]
            ratios = (self._model.link_lengths(state)[free] + 0.05 * self.size * self.scale) / (first + 0.05 * self.size)
            order = np.argsort(ratios)
            middle = order[np.searchsorted(np.cumsum(first[order]), T("SQ", 0.6) * first.sum())]
            self.scale = float(np.clip(self.scale + T("SR", 0.1) * (ratios[middle] - self.scale), 0.2, 5))
            self._model.rest_lengths = self.scale * self._first_lengths

    def _weights(self) -> Floats:
        share = self._known * EVIDENCE / self._known.shape[1]
        if not self._options.silhouette:
            return np.stack([share, 0 * share], axis=1)
        own = T("OB", 0.3) + (1 - T("OB", 0.3)) * self._values[0, :, 3] / 255
        return np.stack([share * self._core * own * 2, OUTLINE_WEIGHT * EVIDENCE / share.shape[1] * np.maximum(self._known * T("RW", 0.5), self._least_outline / 255)], axis=1)

    def _length_sigmas(self) -> Floats:
        result: Floats = self.scale * (LENGTH_SIGMA * self._first_lengths + LENGTH_SLACK * self.size / 2)
        return result

    def _freedoms(self, pixel_size: float) -> Floats:
        """Return rest value, stiffness, damping, least, most and longest step per degree."""
        per_dof, rest, size = self._model.per_dof, self.scale * self._first_lengths, self.scale * self.size
        limited, step = self._options.length_limits, T("MS", 2) * pixel_size
        columns = [
            per_dof(0, 0, rest),
            per_dof(0, 0, limited / self._length_sigmas() ** 2),
            per_dof(1 / (0.1 * size) ** 2, 1.0, 1 / (0.1 * size) ** 2),
            per_dof(-np.inf, -np.inf, 0.0),
            per_dof(np.inf, np.inf, LONGEST * rest + LENGTH_SLACK * size if limited else size),
            per_dof(step, step / (rest + 2 * step), step),
        ]
        return np.stack(columns, axis=1)
