import numpy as np
import pytest

from feature_tracker.core.calibration import Calibration
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.intrinsics import Intrinsics
from feature_tracker.runtime.pipeline import Pipeline
from feature_tracker.runtime.settings import POINTS, Settings

from support.cameras import calibration_file
from support.scenes import pan

MATRIX, PROJECTION = (
    (300, 0, 160, 0, 300, 120, 0, 0, 1),
    (250, 0, 150, 0, 0, 250, 110, 0, 0, 0, 1, 0),
)
LENS = Calibration(Intrinsics((320, 240), MATRIX, distortion=(-0.2, 0.05), projection=PROJECTION))
FRAMES = list(pan(2).frames())


def frame_that_reaches_the_tracker(lens, **values):
    warnings, reached = [], []
    pipeline = Pipeline(Settings.resolve(POINTS, values), lambda _, text: warnings.append(text))
    update = pipeline.tracker.update
    pipeline.tracker.update = lambda frame: reached.append(frame) or update(frame)
    for k, image in enumerate(FRAMES):
        (report,) = pipeline.push(FrameSet(image, (100 + k) * 10**8, calibration=lens))
    assert reached[-1] is report.frame
    return report.frame, warnings


def test_the_tracker_gets_the_sources_calibration_and_its_own_clock():
    frame, warnings = frame_that_reaches_the_tracker(LENS)
    assert (frame.calibration, frame.stamp_ns, warnings) == (LENS, 101 * 10**8, [])
    assert frame.time == pytest.approx(0.1, abs=1e-5)


def test_a_calibration_file_replaces_the_sources(tmp_path):
    frame, _ = frame_that_reaches_the_tracker(LENS, calibration=calibration_file(tmp_path, 444))
    assert frame.lens.matrix[0] == 444


def test_rectified_images_come_with_the_projection_and_no_distortion():
    calibration = frame_that_reaches_the_tracker(LENS, rectified=True)[0].lens
    assert (calibration.matrix, calibration.distortion) == ((250, 0, 150, 0, 250, 110, 0, 0, 1), ())


def test_a_calibration_of_another_size_never_reaches_the_tracker():
    frame, warnings = frame_that_reaches_the_tracker(Calibration.pinhole((640, 480), 300))
    assert frame.calibration is None
    assert "640 x 480" in warnings[0]


def test_a_calibration_that_is_one_frame_late_changes_no_track():
    def last_tracks(first_lens):
        pipeline = Pipeline(Settings.resolve(POINTS, {}), lambda *_: None)
        for k, image in enumerate(pan(4).frames()):
            frame = FrameSet(image, (100 + k) * 10**8, calibration=LENS if k else first_lens)
            (report,) = pipeline.push(frame)
        return vars(report.points)

    np.testing.assert_equal(last_tracks(None), last_tracks(LENS))
