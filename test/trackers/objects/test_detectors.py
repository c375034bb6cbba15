"""What every object method does with a detector's boxes."""

import numpy as np
import pytest

from feature_tracker import Status
from feature_tracker.evaluation.scene import Pose
from feature_tracker.geometry.boxes import overlap

from support.crowds import Film, figure, ids_of, objects
from support.scenes import gliding

pytestmark = pytest.mark.parametrize("method", ["multi_object", "mean_shift", "point_cloud"])

PAIR = Film(figure(gliding((2, 0), (60, 60)), 0.0), figure(gliding((-2, 0), (260, 170)), 0.5))


def test_a_detector_at_5_hz_gives_one_id_to_each_object_in_every_frame(method):
    results = PAIR.play(method)
    assert ids_of(results) == {0, 1}
    assert all(PAIR.id_on(results, sheet, k) == sheet - 1 for sheet in (1, 2) for k in range(60))
    assert [track.age for track in results[-1]] == [59, 59]


def test_boxes_that_are_300_ms_late_are_placed_on_their_own_frame(method):
    results = PAIR.play(method, lag=9)
    assert (results[8], ids_of(results)) == ((), {0, 1})
    assert all(PAIR.id_on(results, sheet, k) == sheet - 1 for sheet in (1, 2) for k in range(9, 60))
    assert [track.age for track in results[-1]] == [59, 59]


def test_false_boxes_expire_and_leave_room(method):
    def detect(k):
        return [[20 + 6 * k, 100, 24, 36, 0.9]] if k < 18 else PAIR.rows(k)

    results = PAIR.play(method, detect, every=3, max_objects=3, max_missed=0.3)
    assert None not in [PAIR.id_on(results, sheet, 59) for sheet in (1, 2)]
    assert sum(track.visible for track in results[-1]) == 2


def test_two_that_overlap_in_one_message_are_two(method):
    film = Film(*(figure(gliding((1, 0), (x, 120)), x / 200) for x in (100, 112)), count=13)
    results = film.play(method)
    assert overlap(film.box(1, 0), film.box(2, 0)) > 0.35
    assert ids_of(results) == {0, 1}
    assert [track.visible for track in results[-1]] == [True, True]


@pytest.mark.parametrize(("hue", "same"), [(0.0, True), (0.4, False)])
def test_a_lost_id_goes_to_the_one_that_returns_and_not_to_a_stranger(method, hue, same):
    film = Film(
        figure(lambda t: Pose(100 if t < 12 else -500, 120), 0.0),
        figure(lambda t: Pose(104 if t >= 42 else -500, 120), hue),
        count=52,
    )
    results = film.play(method, every=3, max_missed=0.3, max_coast=0.3)
    assert [(track.id, track.status) for track in results[40]] == [(0, Status.LOST)]
    assert film.id_on(results, 2, 51) == (0 if same else 1)


def test_detections_correct_a_box_that_began_badly(method):
    def detect(k):
        return [[*PAIR.box(1, k) + (k == 0) * np.array([8, 9, 0, 0]), 0.9]]

    results = PAIR.play(method, detect)
    assert ids_of(results) == {0}
    assert overlap(results[0][0].box, PAIR.box(1, 0)) < 0.5
    assert overlap(results[-1][0].box, PAIR.box(1, 59)) > 0.85
    assert [tracks[0].status for tracks in results].count(Status.NEW) == 1


def test_a_single_box_is_tracked_for_good(method):
    results = PAIR.play(method, lambda k: None if k else PAIR.rows(k, [1]), max_missed=0.1)
    assert PAIR.id_on(results, 1, 59) == 0


def test_a_detector_cannot_deny_what_a_user_gave(method):
    results = PAIR.play(method, lambda k: [], targets=[PAIR.box(1, 0)], max_missed=0.1)
    assert PAIR.id_on(results, 1, 59) == 0
    assert (results[-1][0].label, results[-1][0].score) == (None, None)


def test_weak_detections_continue_a_track_and_start_none(method):
    def detect(k):
        return [[*PAIR.box(1, k), 0.2 if k else 0.9], [*PAIR.box(2, k), 0.2]]

    results = PAIR.play(method, detect, max_missed=0.3)
    assert (ids_of(results), PAIR.id_on(results, 1, 59), results[-1][0].score) == ({0}, 0, 0.2)


def test_a_class_that_wavers_leaves_one_object_with_its_commonest_class(method):
    def detect(k):
        return [[*PAIR.box(1, k), 0.9, 8 if k % 18 == 0 or k > 50 else 7]]

    results = PAIR.play(method, detect, max_missed=0.3)
    assert ids_of(results) == {0}
    assert [results[k][0].label for k in (0, 15, 59)] == [8, 7, 7]


@pytest.mark.parametrize(("match", "wanted"), [(True, 0.6), (False, 0.9)])
def test_of_two_boxes_that_fit_a_track_takes_the_one_of_its_class(method, match, wanted):
    def detect(k):
        box = PAIR.box(1, k)
        return [[*box, 0.9, 7]] if k < 30 else [[*box, 0.9, 8], [*box + (3, 0, 0, 0), 0.6, 7]]

    assert PAIR.play(method, detect, match_classes=match)[30][0].score == wanted


def test_a_lost_id_does_not_go_to_another_class(method):
    film = Film(figure(lambda t: Pose(-500 if 12 <= t < 42 else 100, 120), 0.0), count=52)

    def detect(k):
        return [[*row, 7 if k < 20 else 8] for row in film.rows(k)]

    results = film.play(method, detect, every=3, max_missed=0.3, max_coast=0.3)
    assert [(t.id, t.label) for t in results[-1] if t.visible] == [(1, 8)]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ([np.nan, 5, 20, 20, 1], "NaN"),
        ([5, 5, 20, 20, np.inf], "NaN or infinite"),
        ([0.3, 0.4, 0.1, 0.2, 1], "are they in pixels"),
        ([900, 5, 20, 20, 1], "outside the image"),
        ([0, 0, 1e300, 20, 1], "far larger"),
    ],
)
def test_a_bad_box_costs_only_itself(method, row, words):
    tracker = objects(method)
    (track,) = tracker.start(PAIR.frame_set(0, [row, *PAIR.rows(0, [1])]))
    assert overlap(track.box, PAIR.box(1, 0)) > 0.9
    assert words in tracker.faults["detections"]


def test_of_a_thousand_boxes_the_surest_are_taken(method):
    places = np.random.default_rng(0).uniform(0, 140, (1000, 2))
    rows = [*([x, y, 90, 90, 0.6] for x, y in places), *PAIR.rows(0)]
    tracker = objects(method, max_objects=4)
    results = [tracker.start(PAIR.frame_set(0, rows))]
    assert (len(results[0]), PAIR.id_on(results, 1, 0), PAIR.id_on(results, 2, 0)) == (4, 0, 1)
    assert "max_objects (4)" in tracker.faults["detections"]


def test_boxes_older_than_the_buffer_are_refused_with_the_reason(method):
    tracker = objects(method, buffer_seconds=0.1)
    for k in range(20):
        tracks = tracker.update(PAIR.frame_set(k, PAIR.rows(0) if k == 19 else None, lag=19))
    assert tracks == ()
    assert "0.63 s old" in tracker.faults["detections"]
