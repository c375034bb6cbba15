from dataclasses import dataclass

import numpy as np
import pytest

from feature_tracker.association.ids import IdSource
from feature_tracker.association.lifecycle import Lifecycle
from feature_tracker.association.track_table import TrackTable
from feature_tracker.core.table import Column, Table


@dataclass
class Boxes:
    """Births of something that has no pixels at all."""

    boxes: np.ndarray
    given: bool = False

    def __len__(self):
        return len(self.boxes)


@dataclass
class Sizes(Table):
    areas: np.ndarray
    widths: Column


def make_table():
    table = TrackTable(IdSource(), Boxes(np.zeros((0, 4))))
    corners = table.register(lambda new: Column(new.boxes[:, :2]))
    sizes = table.register(lambda new: Sizes(new.boxes[:, 2:].prod(1), Column(new.boxes[:, 2])))
    return table, corners, sizes


@pytest.mark.parametrize("seed", range(5))
def test_all_columns_stay_with_their_ids_through_births_and_deaths(seed):
    (table, corners, sizes), rng, living, newest = make_table(), np.random.default_rng(seed), {}, -1
    for _ in range(30):
        boxes = rng.uniform(1, 99, (rng.integers(4), 4))
        ids = table.add(Boxes(boxes)).tolist()
        assert ids == list(range(newest + 1, newest + 1 + len(boxes)))
        living, newest = living | dict(zip(ids, boxes, strict=True)), newest + len(ids)
        dying = rng.random(len(table)) < 0.3
        living = {key: living[key] for key in table.life.ids[~dying]}
        table.life.end(dying)
        table.drop_lost()
        expected = np.reshape(list(living.values()), (-1, 4))
        assert table.life.ids.tolist() == list(living)
        assert np.array_equal(corners.values, expected[:, :2])
        assert np.array_equal(sizes.areas, expected[:, 2] * expected[:, 3])
        assert np.array_equal(sizes.widths.values, expected[:, 2])


def test_a_column_cannot_join_late():
    table = make_table()[0]
    table.add(Boxes(np.ones((1, 4))))
    with pytest.raises(RuntimeError, match="before the first track"):
        table.register(lambda new: Column(new.boxes))


def test_blank_columns_can_join_late_and_begin_alike_every_time():
    table = make_table()[0]
    table.add(Boxes(np.ones((2, 4))))
    counts = table.attach(lambda count: Column(np.zeros(count)))
    for _ in range(3):
        table.add(Boxes(np.ones((2, 4))))
        counts.values += 1
    assert counts.values.tolist() == [3, 3, 3, 3, 2, 2, 1, 1]


def test_only_given_and_confirmed_tracks_may_coast():
    table = make_table()[0]
    table.add(Boxes(np.ones((2, 4))))
    table.add(Boxes(np.ones((1, 4)), given=True))
    for _ in range(2):
        table.life.record(np.array([True, False, False]), 0.1)
    assert table.life.overdue(1.0, 5.0).tolist() == [False, True, False]
    table.life.record(np.zeros(3, bool), 1.5)
    assert table.life.overdue(1.0, 5.0).tolist() == [True, True, False]


def test_a_single_track_coasts_is_lost_and_comes_back():
    life, statuses = Lifecycle(IdSource()), []
    for seen in (True, False, False, True):
        life.record_hit() if seen else life.record_miss(0.4, max_coast=0.5)
        statuses.append(life.status.name)
    assert (statuses, life.age) == (["TRACKED", "COASTING", "LOST", "TRACKED"], 4)
