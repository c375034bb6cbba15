import numpy as np

from feature_tracker.core.detections import DetectorRun
from feature_tracker.runtime.detection_queue import MOST_WAITING, DetectionQueue

SECOND = 10**9


def run_at(seconds, *classes):
    count = len(classes)
    return DetectorRun(round(seconds * SECOND), np.ones((count, 4)), np.ones(count), classes)


def test_runs_wait_for_their_frame_and_come_oldest_first():
    queue = DetectionQueue(print)
    for seconds in (5.25, 5, 4.5):
        queue.add(run_at(seconds))
    assert [run.age for run in queue.due(5 * SECOND)] == [0.5, 0]
    assert [run.age for run in queue.due(6 * SECOND)] == [0.75]
    assert queue.due(7 * SECOND) == ()


def test_a_class_keeps_its_number_from_run_to_run():
    queue = DetectionQueue(print)
    queue.add(run_at(1, "cat", "", "007"))
    queue.add(run_at(2, "7", "cat"))
    assert [run.found.labels.tolist() for run in queue.due(2 * SECOND)] == [[0, -1, 1], [2, 0]]


def test_runs_by_another_clock_or_without_images_are_named_and_do_not_pile_up():
    said = []
    queue = DetectionQueue(lambda _, text: said.append(text))
    queue.add(run_at(1000))
    assert queue.due(SECOND) == ()
    assert "999 s ahead" in said.pop()
    for _ in range(MOST_WAITING + 1):
        queue.add(run_at(2))
    assert "waiting for their images" in said.pop()
    assert len(queue.due(2000 * SECOND)) == MOST_WAITING


def test_a_whole_number_is_one_class_however_it_is_written():
    names = ["2", "2.0", " 2 ", "2.000000000000000000e+00", "2.5", "02", "car"]
    queue = DetectionQueue(print)
    queue.add(DetectorRun(0, np.ones((7, 4)), np.ones(7), names))
    assert queue.due(0)[0].found.labels.tolist() == [0, 0, 0, 0, 1, 2, 3]
