from dataclasses import replace

import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.core.detections import DetectorRun
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.evaluation.rover import MOUNT
from feature_tracker.runtime.pipeline import Pipeline
from feature_tracker.runtime.settings import OBJECTS, Settings

from support.boards import CROSSING, LEAVING, PARKED, RIG, SWAYING, filmed

CLASSES = {PARKED: "2.0", SWAYING: "person", LEAVING: "person", CROSSING: "dog"}


class Run:
    """The boards through the pipeline. The ids are their indices, since all start together."""

    def __init__(self, **parameters):
        self.values = {"method": "multi_object", "use_depth": True, "max_missed": 0.6} | parameters
        self.pipeline = Pipeline(Settings.resolve(OBJECTS, self.values), print)
        self.selector, self.frame = self.pipeline.selector, 0

    def configure(self, **changes):
        self.values |= changes
        self.pipeline.configure(Settings.resolve(OBJECTS, self.values))

    def play(self, count=1, without=(), **changes):
        """Return the target in each frame. The boards `without` are not detected."""
        film, targets = filmed(), []
        for k in range(self.frame, self.frame + count):
            boxes = {key: box for key, box in film.whole_boxes[k].items() if key not in without}
            stamp, classes = round(1e9 * (1 + film.stamps[k])), [CLASSES[key] for key in boxes]
            rows = np.reshape(list(boxes.values()), (-1, 4))
            self.pipeline.detections.add(DetectorRun(stamp, rows, np.ones(len(rows)), classes))
            frame = FrameSet(film.left[k], stamp, calibration=RIG, depth=film.depth[k])
            if self.pipeline.fixed_frame:
                frame = replace(frame, pose=MOUNT @ film.pose[k], fixed_frame="odom")
            targets += [report.target for report in self.pipeline.push(replace(frame, **changes))]
        self.frame += count
        return targets


@pytest.mark.parametrize(("name", "key"), [("person", LEAVING), ("any", CROSSING), (2, PARKED)])
def test_a_class_chooses_its_nearest_object(name, key):
    (target,) = Run(target_class=name).play()
    assert (target.id, target.status) == (key, f"following object {key}")
    np.testing.assert_allclose(target.pose[:3, 3], filmed().boards[key].start, atol=0.08)


def test_a_class_waits_for_its_object_and_names_those_in_view():
    run = Run(target_class="dog")
    assert "the classes in view are 2, person" in run.play(without=[CROSSING])[0].status
    assert run.play(5)[-1].id == CROSSING


def test_a_target_that_has_gone_is_not_replaced_until_that_is_asked_for():
    run = Run(target_class="person", forget_after=0.3, target_coast=0.2)
    run.play(3)
    targets = run.play(22, without=[LEAVING])
    assert {target.id for target in targets} == {LEAVING}
    assert [target.pose is not None for target in targets] == [True] * 8 + [False] * 14
    statuses = list(dict.fromkeys(target.status.removeprefix("object 2 ") for target in targets))
    assert statuses[1:] == ["is hidden", "is lost, and sought", "has gone; choose another"]
    run.configure(target_coast=0.3)
    assert run.play(without=[LEAVING])[0].id == LEAVING
    run.selector.select_class("person")
    assert run.play(without=[LEAVING])[0].status == f"following object {SWAYING}"


def test_an_id_or_a_pixel_chooses_while_running_and_a_miss_changes_nothing():
    run = Run()
    assert run.play()[0].status.startswith("no target is chosen")
    run.selector.select_pixel(*filmed().boxes[0][PARKED][:2] + 3)
    with pytest.raises(ft.TargetError, match=r"no object is seen at the pixel \(5, 5\)"):
        run.selector.select_pixel(5, 5)
    with pytest.raises(ft.TargetError, match="no object 9; the ids are: 0, 1, 2, 3"):
        run.selector.select_id(9)
    assert run.play()[0].id == PARKED
    run.configure(target_id=9)
    assert run.play()[0].status == "object 9 has not been seen yet"
    run.configure(target_class="dog")
    assert run.play()[0].id == CROSSING
    run.selector.select_class("")
    assert run.play()[0].id is None


def test_the_pose_is_level_in_the_fixed_frame_and_faces_away_from_the_camera():
    (*_, target), camera = Run(target_id=PARKED, fixed_frame="odom").play(6), filmed().pose[5]
    pose, offset = MOUNT @ camera @ target.pose, (MOUNT @ camera)[:3, :3] @ target.pose[:3, 3]
    np.testing.assert_allclose(pose[:3, 2], (0, 0, 1), atol=1e-9)
    np.testing.assert_allclose(pose[:2, 0], offset[:2] / np.linalg.norm(offset[:2]), atol=1e-9)
    np.testing.assert_allclose(pose[:, 3], MOUNT @ [*filmed().boards[PARKED].start, 1], atol=0.08)


@pytest.mark.parametrize(
    ("parameters", "changes", "words"),
    [
        ({"use_depth": False}, {}, "needs depth, a right camera, or plane_size"),
        ({}, {"calibration": None}, "no calibration"),
        ({}, {"depth": np.zeros((240, 320))}, "depth is not measured"),
        ({"fixed_frame": "odom"}, {"pose": None}, "no transform to 'odom'"),
    ],
)
def test_a_target_without_a_pose_says_why(parameters, changes, words):
    (target,) = Run(target_id=PARKED, **parameters).play(**changes)
    assert (target.pose, words in target.status) == (None, True)


def test_a_plane_of_known_size_is_a_dock_that_needs_no_depth():
    film, board = filmed(), filmed().boards[PARKED]
    corners = (board.corners(0)[:, :2] * 240 / 4 + (159.5, 119.5)).ravel().tolist()
    plane = {"corners": corners, "plane_size": list(board.size), "use_depth": False}
    target = Run(method="point_cloud", target_id=0, **plane).play(4, without=CLASSES)[-1]
    pose = film.pose[3] @ target.pose
    np.testing.assert_allclose(pose[:3, 3], board.start, atol=0.1)
    np.testing.assert_allclose(pose[:3, :3], [[0, -1, 0], [0, 0, -1], [1, 0, 0]], atol=0.2)


def test_minus_one_lets_the_target_go_and_a_reset_leaves_no_old_id_to_choose():
    run = Run(target_class="person", target_id=PARKED)
    assert run.play()[0].id == PARKED
    run.configure(target_id=-1)
    assert (run.play()[0].id, run.play()[0].is_requested) == (None, False)
    run.pipeline.reset()
    run.selector.select_class("dog")
    assert run.play()[0].status == f"following object {4 + CROSSING}"
