"""Which mode is the target, and which modes are distractors.

Each pair of a track and a mode has one log-likelihood ratio: that the mode is the track's, against
that it is clutter. The Jonker-Volgenant assignment maximises the sum, and makes no pair below 0.
"""

import math
from dataclasses import dataclass

import numpy as np

from feature_tracker.association import assignment
from feature_tracker.core.arrays import Floats, Ints, lengths
from feature_tracker.filters import imm
from feature_tracker.trackers.objects import box_filter
from feature_tracker.trackers.objects.mean_shift import tuning
from feature_tracker.trackers.objects.mean_shift.measurements import Candidate
from feature_tracker.trackers.objects.mean_shift.tracks import TargetTracks

_TOLERANCE = tuning.ASSOCIATION_SIGMA**2 * np.eye(2)


@dataclass(frozen=True)
class Pairs:
    """The chosen pairs, in order of row, so the target's comes first."""

    rows: Ints
    candidates: Ints
    log_odds: Floats
    models: imm.Models
    """Each track's filter after an update by its mode's centre."""

    @property
    def has_target(self) -> bool:
        return bool(len(self.rows) and self.rows[0] == 0)


def assign(
    tracks: TargetTracks, candidates: list[Candidate], min_confidence: float, unseen_time: float
) -> Pairs:
    """Return the best pairs. `unseen_time` is the time since the target was last visible."""
    count, area = len(candidates), tracks.size[0] * tracks.size[1]
    rows, columns = np.divmod(np.arange(len(tracks.life) * count), max(count, 1))
    paired = [candidates[column] for column in columns.tolist()]
    centres = np.array([each.mode.centre for each in paired]).reshape(-1, 2)
    noise = np.array([each.mode.moments for each in paired]).reshape(-1, 2, 2) + area * _TOLERANCE
    updated = imm.update(tracks.models.take(rows), centres, noise, box_filter.CENTRE)

    log_odds = updated.log_likelihoods + (math.log(area) - tuning.CLUTTER_LOG_DENSITY)
    jumps = lengths(centres[:count] - imm.mean(tracks.models)[0, :2]) / math.sqrt(area)
    log_odds[:count] = np.logaddexp(log_odds[:count], _jump_log_odds(jumps, unseen_time))
    log_odds[:count] += [_identity_log_odds(each) for each in candidates]
    tentative = np.maximum(1 - tracks.life.hits[rows[count:]] / tuning.CONFIRMING_MODES, 0)
    log_odds[count:] += tuning.NEW_DISTRACTOR_LOG_ODDS * tentative
    log_odds += [
        _appearance_log_odds(each, usual, min_confidence)
        for each, usual in zip(paired, tracks.confidences.values[rows].tolist(), strict=True)
    ]

    chosen = assignment.jonker_volgenant(rows, columns, -log_odds, 0.0)
    return Pairs(rows[chosen], columns[chosen], log_odds[chosen], updated.models.take(chosen))


def _jump_log_odds(distances: Floats, unseen_time: float) -> Floats:
    """Return the log odds that the target has jumped by each distance, in box sizes."""
    reach = tuning.JUMP_REACH + tuning.JUMP_SPREAD * unseen_time
    result: Floats = tuning.JUMP_LOG_ODDS - 2 * np.log1p((distances / reach) ** 2)
    return result


def _appearance_log_odds(candidate: Candidate, usual: float, min_confidence: float) -> float:
    """The evidence that a mode looks like a track, whose own confidence is `usual`.

    A weak distractor does not explain a strong mode.
    """
    confidence = min(candidate.mode.confidence, usual + tuning.DISTRACTOR_MARGIN)
    return (
        tuning.CONFIDENCE_LOG_ODDS * (confidence - min_confidence)
        + tuning.SILHOUETTE_LOG_ODDS * candidate.reliability
    )


def _identity_log_odds(candidate: Candidate) -> float:
    """The evidence that a mode which looks like the target is something else; never positive."""
    shortfall = max(tuning.MIN_SIMILARITY - candidate.similarity, 0.0)
    return -(
        tuning.BACKGROUND_LOG_ODDS * candidate.background_ratio
        + tuning.SIMILARITY_LOG_ODDS * shortfall
    )
