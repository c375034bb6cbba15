"""Each point's KLT flow as a frame-to-frame measurement."""

from feature_tracker.core.arrays import Floats, where
from feature_tracker.geometry.covariances import isotropic
from feature_tracker.trackers.points.cues import tuning
from feature_tracker.trackers.points.measurements import Measurements
from feature_tracker.vision.motion.scene_motion import Motion


def flow_measurements(origins: Floats, motion: Motion) -> Measurements:
    """Return the place to which flow takes each point that has any."""
    rows = where(motion.flow_correlations > 0)
    unexplained = 1 - motion.flow_correlations[rows]
    return Measurements.without_template(
        rows,
        (origins + motion.flow_steps).take(rows, 0),
        isotropic(tuning.MIN_STEP_VARIANCE + tuning.FLOW_VARIANCE * unexplained),
        tuning.FRAME_TO_FRAME_COST + tuning.FLOW_COST * unexplained,
    )
