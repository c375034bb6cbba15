"""The tracks as they are reported."""

import numpy as np

from feature_tracker.core.arrays import Floats, Ints, where
from feature_tracker.core.results import Objects, ObjectTrack, Status
from feature_tracker.filters import imm
from feature_tracker.geometry import boxes
from feature_tracker.trackers.objects import box_filter
from feature_tracker.trackers.objects.multi_object import tuning
from feature_tracker.trackers.objects.multi_object.public_ids import PublicIds
from feature_tracker.trackers.objects.multi_object.tracks import BoxTracks
from feature_tracker.vision.motion.camera_motion import Similarity


def object_tracks(tracks: BoxTracks, names: PublicIds, camera: Similarity, dt: float) -> Objects:
    """Return the confirmed tracks in order of id. `camera` moved so in the last `dt` seconds."""
    rows, records, life = where(tracks.beliefs.reported), tracks.records, tracks.life
    means, covariances = imm.combine(tracks.models.take(rows))
    found, lost = box_filter.boxes_of(means), tracks.lost[rows]
    found[lost] = tracks.beliefs.lost_at[rows[lost]]
    centres, areas = boxes.centres_of(found), found[:, 2] * found[:, 3]
    unmodelled = (tuning.LASTING_ERROR * tracks.parameters.box_noise) ** 2 + (
        tuning.HIDDEN_WANDER**2 * life.unseen_time[rows]
    )
    spreads = covariances[:, :2, :2] + (areas * unmodelled)[:, None, None] * np.eye(2)
    qualities = ~lost * _qualities(
        spreads.trace(axis1=1, axis2=2) / 2 / areas,
        tracks.beliefs.unlike[rows],
        records.missed_runs[rows],
    )
    velocities = (means[:, 4:6] + camera.steps(centres) / dt) * ~lost[:, None]
    statuses = np.where(lost, Status.LOST.value, life.status[rows])
    corners, results = boxes.points_in(found, boxes.UNIT_CORNERS), []
    for k, row in enumerate(rows.tolist()):
        key, status = int(tracks.beliefs.keys[row]), Status(statuses[k])
        results.append(
            ObjectTrack(
                id=names.id_of(key),
                box=found[k],
                center=centres[k],
                velocity=velocities[k],
                covariance=spreads[k],
                corners=corners[k],
                quality=float(qualities[k]),
                status=Status.NEW if names.is_new(key) and status == Status.TRACKED else status,
                age=int(life.age[row]),
                label=records.classes.favourite(row),
                score=records.score(row),
            )
        )
    return tuple(sorted(results, key=lambda track: track.id))


def _qualities(variances: Floats, unlike: Floats, missed_runs: Ints) -> Floats:
    """Be lower for an uncertain place, for a changed look, and for each miss of the detector."""
    placed = 1 / (1 + variances / tuning.HALF_QUALITY_SPREAD**2)
    alike = 1 / (1 + (unlike / tuning.HALF_QUALITY_UNLIKENESS) ** 2)
    result: Floats = placed * alike * tuning.MISSED_QUALITY ** np.minimum(missed_runs, 3)
    return result
