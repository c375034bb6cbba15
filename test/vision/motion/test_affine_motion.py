import numpy as np

from feature_tracker.evaluation.scene import Sheet
from feature_tracker.vision.motion import affine_motion

from support.scenes import gliding, pair, pan, poster


def test_the_outlier_map_marks_what_moves_against_the_dominant_motion():
    scene = pan(2, (9.5, -6), front=[Sheet(poster(1, 80, 80), gliding((-4, 0), (90, 120)))])
    frames = pair(*scene.frames())
    motion = affine_motion.dominant_motion(frames)
    np.testing.assert_allclose(
        motion.steps(np.array([[0.0, 0], [319, 239]])), [[9.5, -6]] * 2, atol=0.15
    )
    outliers = affine_motion.outlier_map(frames, motion)
    assert outliers[90:150, 60:120].mean() > 0.6 > 0.02 > outliers[20:220, 160:300].mean()
