import numpy as np
import pytest

from feature_tracker import Status, TargetError
from feature_tracker.core.detections import DetectedBoxes, Detections
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.evaluation.scene import Scene, Sheet
from feature_tracker.geometry.boxes import bounds_of, overlap
from feature_tracker.runtime.settings import OBJECTS, Settings
from feature_tracker.vision.regions.segmentation import MedianBackground, grow_region
from feature_tracker.vision.regions.tuning import MOST_FRAMES

from support.scenes import SIZE, gliding, poster

SCENE = Scene(
    [
        Sheet(poster() // 3, gliding((0, 0))),
        Sheet(poster(1, 50, 40) // 8 + np.uint8(200), gliding((3, 0), (50, 70))),
        Sheet(poster(2, 30, 30) // 2 + np.uint8(120), gliding((-2, 0), (270, 180))),
    ],
    70,
    SIZE,
    colour=True,
)
FRAMES = list(SCENE.frames())


def box(sheet, frame):
    return bounds_of(SCENE.sheets[sheet].corners(frame))


def at(k, image=None, boxes=None, age=0.0):
    runs = () if boxes is None else (Detections(DetectedBoxes.from_rows(boxes), age),)
    return FrameSet(FRAMES[k] if image is None else image, time=k / 30, detections=runs)


def play(objects, count, targets=None):
    return [objects.start(at(0), targets), *(objects.update(at(k)) for k in range(1, count))]


def group(**values):
    return Settings.resolve(OBJECTS, values).make_tracker()


def test_objects_come_and_go_each_with_an_id_of_its_own():
    objects = group()
    play(objects, 5, [box(1, 0)])
    assert objects.running.add(box(2, 4)) == 1
    first, second = objects.update(at(5))
    assert (first.id, second.id, second.age) == (0, 1, 1)
    assert min(overlap(first.box, box(1, 5)), overlap(second.box, box(2, 5))) > 0.8
    objects.running.remove(0)
    with pytest.raises(TargetError, match="no object 0; the ids are: 1"):
        objects.running.remove(0)
    objects.reset()
    assert objects.start(at(0), [box(1, 0)])[0].id == 2


def test_an_old_box_starts_on_its_own_frame_and_catches_up():
    objects = group()
    play(objects, 50)
    objects.running.add(box(1, 19), age=1.0)
    (track,) = objects.update(at(50))
    assert track.age == 31
    assert overlap(track.box, box(1, 50)) > 0.8
    with pytest.raises(TargetError, match=r"1\.50 s old"):
        objects.running.add(box(2, 5), age=1.5)


def test_a_detector_that_repeats_itself_adds_each_object_once():
    objects = group(max_objects=2)
    play(objects, 10)
    for k in range(10, 20):
        results = objects.update(at(k, boxes=[box(1, k - 8) + 2, box(2, k - 8)], age=8 / 30))
        assert objects.faults == {}
    assert [track.id for track in results] == [0, 1]
    objects.update(at(20, boxes=[[5.0, 200, 20, 20]]))
    assert "max_objects" in objects.faults["detections"]


def test_only_detected_objects_are_forgotten_once_lost():
    objects = group(forget_after=1.5)
    play(objects, 2, [box(1, 0)])
    assert len(objects.update(at(2, boxes=[box(2, 2)]))) == 2
    for k in range(3, 60):
        results = objects.update(at(k, np.zeros_like(FRAMES[0])))
    assert [(track.id, track.status) for track in results] == [(0, Status.LOST)]


@pytest.mark.parametrize("method", ["mean_shift", "point_cloud"])
def test_a_detection_does_not_replace_a_smaller_box_that_a_user_gave(method):
    objects, part = group(method=method), box(1, 0) * (1, 1, 0.5, 1)
    objects.start(at(0), [part])
    for k in range(1, 5):
        (track,) = objects.update(at(k, boxes=[box(1, k)]))
    assert track.box[2] == pytest.approx(part[2], rel=0.15)


def test_a_region_grows_from_a_seed_pixel():
    (track,) = group().start(at(0), [(50, 70)])
    assert overlap(track.box, box(1, 0)) > 0.85
    with pytest.raises(TargetError, match="outside"):
        group().start(at(0), [(500, 70)])


@pytest.mark.parametrize("size", [(200, 100), (1280, 720)])
def test_found_boxes_lie_on_the_outer_edges_of_their_pixels(size):
    empty, background = np.zeros(size[::-1], np.uint8), MedianBackground()
    image = empty.copy()
    image[20:60, 40:100] = 200
    for _ in range(5):
        background.add(empty)
    for found in (background.moving_box(image, 100), grow_region(image, (70, 40), 100)):
        np.testing.assert_allclose(found, (39.5, 19.5, 60, 40))


def test_a_live_stream_yields_its_largest_moving_thing():
    results = play(group(auto=True), len(FRAMES))
    assert results[50] == ()
    assert overlap(results[-1][0].box, box(1, 69)) > 0.8


def test_the_medians_buffer_is_bounded():
    background = MedianBackground()
    for frame in FRAMES * 10:
        background.add(frame)
    assert len(background._frames) < MOST_FRAMES
    assert overlap(background.moving_box(FRAMES[0], 30), box(1, 0)) > 0.85


def test_objects_that_share_a_frames_work_are_tracked_as_each_is_alone():
    def last(targets):
        return play(Settings.resolve(OBJECTS, {}).make_tracker(), 12, targets)[-1]

    together = last([box(1, 0), box(2, 0)])
    for sheet, track in enumerate(together, 1):
        np.testing.assert_array_equal(track.box, last([box(sheet, 0)])[0].box)
