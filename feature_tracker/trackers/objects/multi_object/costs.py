"""What it costs to give a detection to a track.

A pair costs -log of how much likelier the detection is as that track's than as a new object or a
false box, so only pairs that cost less than nothing are worth making.
"""

import math

import numpy as np

from feature_tracker.association.gating import pairs_within
from feature_tracker.core.arrays import Bools, Floats, Ints
from feature_tracker.core.detections import DetectedBoxes
from feature_tracker.filters import gaussian, imm
from feature_tracker.geometry import boxes
from feature_tracker.trackers.objects import box_filter
from feature_tracker.trackers.objects.multi_object import tuning
from feature_tracker.trackers.objects.tuning import RETURNING_UNLIKENESS


def detection_noise(found: Floats, scores: Floats, share: float) -> Floats:
    """Return R. Detectors place the long side better than the short one, and sure boxes best."""
    sizes, extent = found[:, 2:], box_filter.extents(found)[:, None]
    sigmas = np.concatenate(
        [
            sizes**0.5 * extent**0.5 * tuning.CENTRE_NOISE,
            tuning.SIZE_NOISE * (extent / sizes) ** 0.5,
        ],
        axis=1,
    )
    doubts = 1 + tuning.DOUBT_NOISE * (1 - scores.clip(0, 1))
    return box_filter.diagonal((share * doubts[:, None] * sigmas) ** 2)


def candidate_pairs(models: imm.Models, extents: Floats, found: DetectedBoxes) -> tuple[Ints, Ints]:
    """Return the pairs of a track and a detection that are within reach of its widest model."""
    widest = (models.covariances[..., 0, 0] + models.covariances[..., 1, 1]).max(axis=1)
    radii = tuning.SEARCH_SIGMAS * np.sqrt(widest) + extents
    return pairs_within(imm.combine(models)[0][:, :2], radii, boxes.centres_of(found.boxes))


def clutter_log_density(found: DetectedBoxes, shape: tuple[int, ...]) -> float:
    """Return the log density of new objects and false boxes, per pixel, log width and log height.

    A box that is alone in the image may be far from its track's prediction. One of a crowd may not.
    """
    return math.log(tuning.CLUTTER_PER_DETECTION * max(len(found), 1) / math.prod(shape))


def motion_costs(
    models: imm.Models, found: DetectedBoxes, share: float, clutter: float
) -> tuple[Floats, Floats]:
    """Take a track and a detection per row; also return v' inv(S) v in the nearest model."""
    noise = detection_noise(found.boxes, found.scores, share)
    each, densities = imm.innovations(
        models, box_filter.measured(found.boxes), noise, box_filter.BOX
    )
    distances2 = each.min(axis=1)
    costs = clutter - gaussian.log_sum(densities)
    return np.where(distances2 > tuning.DETECTION_GATE, np.inf, costs), distances2


def look_costs(unlike: Floats, lost: Bools, missed: Bools) -> Floats:
    """Return the log odds against each match, from the distance of the two colour histograms.

    The cost is infinite beyond a limit, if the object is lost or was missed by the last detections.
    """
    odds = tuning.LOOK_WEIGHT * np.log(unlike / tuning.EVEN_UNLIKENESS + 1e-9)
    strangers = (lost & (unlike > RETURNING_UNLIKENESS)) | (
        missed & (unlike > tuning.MAX_MISSED_UNLIKENESS)
    )
    return np.where(strangers, np.inf, odds.clip(*tuning.LOOK_LIMITS))


def class_costs(shares: Floats, lost: Bools) -> Floats:
    """Return the log odds against a class that has this share of a track's votes.

    A lost object's position is too uncertain to outweigh a new class, so that cost is infinite.
    """
    return np.where(lost & (shares == 0), np.inf, -np.log(np.maximum(shares, tuning.CLASS_SWITCH)))
