import copy
import pickle

import cv2
import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.core.detections import DetectedBoxes, Detections
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.evaluation.crowd_scenes import SimulatedDetector, crowd, true_boxes
from feature_tracker.evaluation.scene import Pose, Sheet
from feature_tracker.geometry.boxes import centres_of, overlap

from support.crowds import Film, figure, ids_of, objects
from support.scenes import SIZE, gliding, poster

METHOD = "multi_object"
CROSSING = Film(figure(gliding((3, 0), (70, 115)), 0.0), figure(gliding((-3, 0), (250, 120)), 0.5))


def test_two_that_cross_between_detections_keep_their_ids():
    results = CROSSING.play(METHOD, every=15)
    assert [CROSSING.id_on(results, sheet, 59) for sheet in (1, 2)] == [0, 1]
    assert ids_of(results) == {0, 1}


def test_the_images_follow_a_turn_that_the_detector_has_not_seen():
    film = Film(figure(lambda t: Pose(160 + 40 * np.sin(t / 9), 120), 0.3), count=30)
    assert film.id_on(film.play(METHOD, every=30), 1, 29) == 0
    blind = film.play(METHOD, every=30, image_motion=False)[20][0]
    assert blind.status == ft.Status.COASTING
    assert overlap(blind.box, film.box(1, 20)) < 0.2


def test_a_hidden_object_moves_with_the_camera_and_grows_uncertain():
    def camera(t):
        return Pose(160 + 4 * np.clip(t - 14, 0, 8), 120)

    film = Film(
        figure(lambda t: camera(t) if t < 10 else Pose(-500, 0), 0.3), camera=camera, count=26
    )
    seen, *_, hidden = (tracks[0] for tracks in film.play(METHOD, every=3)[9:])
    assert hidden.status == ft.Status.COASTING
    np.testing.assert_allclose(hidden.center, (192, 120), atol=3)
    assert np.trace(hidden.covariance) > 10 * np.trace(seen.covariance)
    assert hidden.quality < 0.3 < 0.8 < seen.quality
    assert film.play(METHOD, every=3, camera_motion=False)[-1][0].center[0] < 170


def test_an_object_that_leaves_is_lost_where_it_left_and_then_forgotten():
    film = Film(figure(gliding((5, 0), (250, 120)), 0.3), count=45)
    results = film.play(METHOD, forget_after=0.7)
    lost = [track for tracks in results for track in tracks if track.status == ft.Status.LOST]
    assert (len(lost), results[-1]) == (pytest.approx(21, abs=1), ())
    assert {(*track.box, *track.velocity, track.quality) for track in lost} == {
        (*lost[0].box, 0, 0, 0)
    }
    assert lost[0].center[0] == pytest.approx(323, abs=4)


def test_an_object_comes_out_from_behind_a_wall_with_its_id():
    wall = Sheet(poster(5, 60, 200), gliding((0, 0)))
    film = Film(figure(gliding((3, 0), (70, 120)), 0.3), wall)
    results = film.play(METHOD, lambda k: film.rows(k, [1]))
    assert not results[30][0].visible
    assert (film.id_on(results, 1, 59), ids_of(results)) == (0, {0})


def test_detections_pull_on_a_box_whose_flow_has_stuck_to_the_background():
    film = Film(figure(gliding((0, 0), (100, 120)), 0.3))

    def detect(k):
        return [[*film.box(1, 0) + (max(k - 18, 0), 0, 0, 0), 1]]

    results = film.play(METHOD, detect, appearance=False)
    assert ids_of(results) == {0}
    assert results[54][0].center[0] == pytest.approx(136, abs=11)


@pytest.mark.parametrize("every", [1, 6])
def test_late_boxes_end_where_punctual_ones_do(every):
    detector = SimulatedDetector(CROSSING.scene, miss_rate=0, false_boxes=0)

    def detect(k):
        return detector.detect(k) if k < 49 else None

    punctual, late = (CROSSING.play(METHOD, detect, every, lag)[-1] for lag in (0, 9))
    assert [track.id for track in late] == [track.id for track in punctual] == [0, 1]
    for one, other in zip(punctual, late, strict=True):
        np.testing.assert_allclose(one.box, other.box, atol=1e-6)
        np.testing.assert_allclose(one.covariance, other.covariance, atol=1e-6)


@pytest.mark.parametrize("lag", [0, 9])
def test_a_false_box_of_a_fast_detector_is_never_reported(lag):
    def detect(k):
        return CROSSING.rows(k) + [[30, 20, 30, 40, 0.9]] * (k == 12)

    assert ids_of(CROSSING.play(METHOD, detect, every=1, lag=lag)) == {0, 1}


@pytest.mark.parametrize("every", [2, 6])
def test_confirmation_takes_the_same_time_at_any_pace_of_the_detector(every):
    results = CROSSING.play(
        METHOD, lambda k: CROSSING.rows(k, [2]) * (k >= 6), every, confirm_after=0.3
    )
    assert (results[14], results[15][0].status) == ((), ft.Status.NEW)


def test_a_crowd_is_followed_with_true_covariances():
    scene = crowd(6, frames=75, size=(480, 360))
    tracker, detector = ft.create(METHOD), SimulatedDetector(scene)
    owners, inside, shown = set(), [], 0
    for k, image in enumerate(scene.frames()):
        tracks = tracker.update(image, k / 30, detections=None if k % 10 else detector.detect(k))
        for sheet, box in true_boxes(scene, k).items():
            track, shown = max(tracks, key=lambda track: overlap(track.box, box)), shown + 1
            if track.visible and overlap(track.box, box) > 0.5:
                error = track.center - centres_of(box)
                inside.append(error @ np.linalg.solve(track.covariance, error) < 5.991)
                owners.add((sheet, track.id))
    assert len(inside) > 0.85 * shown
    assert len(owners) == 6
    assert np.mean(inside) > 0.9


def test_the_library_takes_late_boxes_and_keeps_no_input():
    def play(reused):
        tracker, buffer = ft.create(METHOD), np.empty_like(CROSSING.frames[0])
        for k in range(12):
            buffer[:] = CROSSING.frames[k]
            rows = np.array(CROSSING.rows(2)) if k == 8 else None
            image = buffer if reused else CROSSING.frames[k]
            tracks = tracker.update(image, k / 30, detections=rows, detections_stamp=2 / 30)
            if reused and k == 8:
                rows[:], tracker = 0, pickle.loads(pickle.dumps(tracker))
        return [(*track.box, track.age) for track in tracks]

    assert play(reused=True) == play(reused=False)
    np.testing.assert_allclose(play(reused=True)[0], (*CROSSING.box(1, 11), 9), atol=2)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"detections": [1, 2, 3, 4, 5]}, ft.TargetError, "N x 5"),
        ({"detections": [[1, 2, 3]]}, ft.TargetError, "N x 5"),
        ({"detections": [[1, 2, 3, 4, 0.5, "cat"]]}, ft.TargetError, "rows of numbers"),
        ({"detections": [[1, 2, 3, 4, 7, 0.5]]}, ft.TargetError, "class must be a whole number"),
        ({"detections": [], "detections_stamp": 5}, ft.StampError, "after the image"),
    ],
)
def test_bad_detections_leave_the_tracker_as_it_was(options, error, words):
    tracker = ft.create(METHOD)
    tracker.start(CROSSING.frames[0], 0, detections=CROSSING.rows(0))
    untouched = copy.deepcopy(tracker)
    with pytest.raises(error, match=words):
        tracker.update(CROSSING.frames[1], 1 / 30, **options)
    one, other = (each.update(CROSSING.frames[1], 1 / 30)[0] for each in (tracker, untouched))
    np.testing.assert_array_equal(one.box, other.box)


def test_the_library_warns_of_boxes_that_it_leaves_out():
    with pytest.warns(ft.SensorWarning, match="NaN"):
        assert ft.create(METHOD).update(CROSSING.frames[0], 0, detections=[[np.nan] * 5]) == ()


def test_what_is_added_or_removed_stays_so_when_late_boxes_take_the_tracker_back():
    tracker = objects(METHOD)
    for k in range(10):
        tracker.update(CROSSING.frame_set(k, None if k else CROSSING.rows(0, [1])))
    tracker.running.remove(0)
    assert tracker.running.add(CROSSING.box(2, 6), age=0.1) == 1
    (track,) = tracker.update(CROSSING.frame_set(10, [], lag=8))
    assert (track.id, track.age) == (1, 4)
    with pytest.raises(ft.TargetError, match="no object 0; the ids are: 1"):
        tracker.running.remove(0)
    tracker.reset()
    assert ids_of([tracker.update(CROSSING.frame_set(0, CROSSING.rows(0)))]) == {2, 3}


def test_nothing_piles_up_as_objects_come_and_go():
    tracker, image = ft.create(METHOD, forget_after=0.2, max_missed=0.1), poster(0, 96, 64)
    for k in range(300):
        box = [k // 3 % 2 * 80, k // 6 % 2 * 48, 8, 8, 1, k // 3]
        (*_, newest) = tracker.update(image, k / 10, detections=[box])
    state = tracker._tracker.running
    assert newest.id > 90
    assert max(len(state._names._ids), len(state._moments), len(state._tracks.table)) < 15


@pytest.mark.parametrize("seed", range(6))
def test_any_boxes_at_any_pace_give_sound_tracks(seed):
    rng, tracker, stamp = np.random.default_rng(seed), objects(METHOD, max_objects=12), 0.0
    shape = (*rng.integers(8, 90, 2), *[3] * (seed % 2))
    for _ in range(40):
        sizes = np.exp(rng.uniform(-1, 6, (rng.integers(0, 20), 2)))
        rows = np.column_stack(
            [rng.uniform(-40, 90, sizes.shape), sizes, rng.normal(1, 2, len(sizes))]
        )
        run = Detections(DetectedBoxes.from_rows(rows), rng.choice([0, 0.1, 3]))
        stamp += rng.choice([1e-4, 0.03, 0.5, 50], p=[0.1, 0.6, 0.25, 0.05])
        image = rng.integers(0, rng.choice([1, 256]), shape, np.uint8)
        tracks = tracker.update(FrameSet(image, time=stamp, detections=(run,) * rng.integers(3)))
        assert len({track.id for track in tracks}) == len(tracks) <= 12
        for track in tracks:
            assert np.isfinite([*track.box, *track.velocity]).all()
            assert np.linalg.eigvalsh(track.covariance).min() > 0
            assert 0 <= track.quality <= 1


def ball(k):
    """A box of 12 px that goes round in a circle, by its own size in each frame."""
    return [150 + 96 * np.cos(k / 8), 114 + 96 * np.sin(k / 8), 12, 12]


def bird(k):
    """A box whose wings double and halve its height three times a second."""
    height = 30 * 2 ** np.sin(k * np.pi / 5)
    return [40 + 3 * k, 120 + 50 * np.sin(k / 6) - height / 2, 50, height]


def bouncing_ball(k):
    return [20 + 5 * k, 200 - abs(7 * (k % 24) - 84), 12, 12]


@pytest.mark.parametrize("box_at", [ball, bouncing_ball, bird])
def test_an_agile_object_keeps_one_id_and_is_reported_throughout(box_at):
    tracker, backdrop, results = ft.create(METHOD), poster(0, *SIZE) // 2, []
    tracker.update(backdrop, -1 / 30, detections=[])
    for k in range(55):
        box = np.array(box_at(k), float)
        image = cv2.ellipse(backdrop.copy(), (centres_of(box), box[2:], 0), (90, 230, 250), -1)
        results.append(tracker.update(image, k / 30, detections=[[*box, 0.9]]))
    assert ids_of(results) == {0}
    assert all(tracks[0].visible for tracks in results[3:])
    assert np.mean([overlap(results[k][0].box, np.array(box_at(k))) for k in range(3, 55)]) > 0.6


def test_flow_that_finds_only_the_background_does_not_hold_a_fast_box_back():
    tracker, image = ft.create(METHOD), poster(0, *SIZE) // 4
    rows = [[[10 + 10 * k, 100, 12, 12, 0.9]] for k in range(28)]
    results = [tracker.update(image, k / 30, detections=row) for k, row in enumerate(rows)]
    assert ids_of(results) == {0}
    assert results[-1][0].velocity[0] == pytest.approx(300, rel=0.2)


def test_an_object_that_is_first_detected_half_hidden_gets_its_id_back():
    wall = Sheet(poster(5, 110, 200), gliding((0, 0)))
    film = Film(figure(gliding((3, 0), (70, 120)), 0.3), wall, count=62)

    def detect(k):
        return [[*film.box(1, k), 0.9]] * (not 12 < k < 46)

    results = film.play(METHOD, detect, every=2, max_missed=0.5)
    assert ids_of(results) == {0, 1}
    assert [(track.id, track.visible) for track in results[-1]] == [(0, True)]


@pytest.mark.parametrize("gap", [1, 10])
def test_an_id_does_not_pass_to_something_of_quite_another_colour(gap):
    tracker, box = ft.create(METHOD), (140, 80, 40, 80)
    for k in range(25):
        image, shows = poster(0, *SIZE) // 2, not 8 <= k < 8 + gap
        if shows:
            cv2.rectangle(image, box, (0, 0, 255) if k < 8 else (255, 0, 0), -1)
        tracks = tracker.update(image, k / 30, detections=[[*box, 0.9]] * shows)
    assert [track.id for track in tracks if track.visible] == [1]
