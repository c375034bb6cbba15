"""Gauss-Newton registration of an articulated figure's link templates to a view."""

from dataclasses import dataclass

import numpy as np

from feature_tracker import _native
from feature_tracker.core.arrays import Floats, Ints
from feature_tracker.geometry.prismatic import PrismaticModel
from feature_tracker.vision.regions.figure_view import FigureView


@dataclass(frozen=True)
class Links:
    """One row per link of a scaled prismatic model, with what the link looks like."""

    model: PrismaticModel
    branches: Ints
    depths: Floats
    covers: Floats
    """Pixels from a link's axis within which it hides what is behind it."""
    templates: Floats
    """Links x planes x samples; `native/figure.hpp` lists the planes."""


@dataclass(frozen=True)
class Loss:
    """What a sample costs that differs from its template, or cannot be compared with it."""

    sigma: float
    robust: bool
    occluded_cost: float | None
    """None if links do not hide each other."""
    shared_cost: float


@dataclass(frozen=True)
class Fits:
    """One row per registered pose."""

    states: Floats
    information: Floats
    costs: Floats  # per link
    visibility: Floats  # per link and sample


def register(
    view: FigureView,
    level: int,
    links: Links,
    loss: Loss,
    freedoms: Floats,
    states: Floats,
    anchors: Floats,
    reference: Floats | None,
    iterations: int,
) -> Fits:
    """Maximise the likelihood (3) of Cham and Rehg from each of the `states`.

    With a `reference` state, other branches hide a link where they are in that state.
    """
    model = links.model
    found = _native.register_figure(
        image=view.levels[level],
        origin=view.origin,
        pixel_size=view.pixel_size * 2**level,
        link_indices=np.stack(
            [model.parents, model.angle_dofs, model.length_dofs, links.branches], axis=1
        ),
        link_measures=np.stack(
            [model.angle_offsets, model.rest_lengths, links.depths, links.covers], axis=1
        ),
        freedoms=freedoms,
        templates=links.templates,
        states=states,
        anchors=anchors,
        reference=reference,
        iterations=iterations,
        sigma=loss.sigma,
        robust=loss.robust,
        occluded_cost=-1 if loss.occluded_cost is None else loss.occluded_cost,
        shared_cost=loss.shared_cost,
    )
    return Fits(found.states, found.information, found.costs, found.visibility)
