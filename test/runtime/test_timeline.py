import numpy as np
import pytest

from feature_tracker.runtime.timeline import Admitted, Timeline, TimeParameters


def play(milliseconds, sizes=None):
    """Return each frame's fate: tracked (.), restart (R), fallback (F), or a drop's initial."""
    timeline, events = Timeline(TimeParameters()), []
    for index, stamp in enumerate(milliseconds):
        events += timeline.push(index, stamp * 10**6, sizes[index] if sizes else (480, 640))
    events += timeline.flush()
    times = [event.time for event in events if isinstance(event, Admitted)]
    assert (np.diff(times) > 0).all()
    assert sorted(event.frame for event in events) == list(range(len(milliseconds)))
    return "".join(
        ("R" if e.restart else "F" if e.notice else ".") if isinstance(e, Admitted) else e.cause[0]
        for e in sorted(events, key=lambda event: event.frame)
    )


@pytest.mark.parametrize(
    ("stamps", "fates"),
    [
        ([0, 30, 60, 900], "...."),
        ([100, 130, 110, 160], "..l."),
        ([100, 190, 130, 160, 220], "..ll."),
        ([9000, 9030, 0, 9060], "..l."),
        ([100, 130, 99000, 160], "..f."),
        ([100, 130, 130, 130, 160], "..rr."),
        ([0, 0, 0, 0], ".FFF"),
        ([5] * 7 + [35], ".rrrrFF."),
        ([100, 130, 5000, 5030], "..R."),
        ([9000, 9030, 100, 130, 160], "..R.."),
        ([100, 400, 600, 100, 130, 160, 190, 220], "...R...."),
        ([9000, 9030, 0, 0, 0], "..RFF"),
        ([0, 0, 9000, 9030], ".FR."),
        ([99000, 100, 130], ".R."),
        ([0, 1002, 2000, 3002, 4000, 6000, 7001], "......."),
        ([0, 10_000, 20_000, 30_000, 90_000, 100_000, 110_000], "....R.."),
        ([0, 30, 60, 2060, 4060, 6060, 8060], "...R..."),
        ([0, 5000, 5030, 5060], ".R.."),
        ([1000] * 7 + [2000] * 3 + [2030, 2060, 2060], ".rrrrFF.FF..r"),
    ],
)
def test_glitches_cost_one_frame_and_real_jumps_cost_none(stamps, fates):
    assert play(stamps) == fates


def test_a_new_image_size_restarts():
    assert play([10, 20, 30], [(480, 640), (240, 320), (240, 320)]) == ".R."


@pytest.mark.parametrize("seed", range(20))
def test_good_stamps_are_tracked_again_after_any_chaos(seed):
    rng = np.random.default_rng(seed)
    chaos = rng.choice([0, 0, 30, 60, 500, 5000, 5030, 10**7], 30).tolist()
    start = int(rng.choice([1, 400, 4900, 10**6]))
    assert play(chaos + list(range(start, start + 900, 30)))[-20:] == "." * 20


@pytest.mark.parametrize(
    "stamp_of",
    [lambda k: 7 + k // 30, lambda k: 7 + (10 if 10 <= k < 100 else k) / 30],
    ids=["whole seconds", "stuck for three"],
)
def test_stuck_stamps_count_their_time_once(stamp_of):
    timeline = Timeline(TimeParameters())
    events = [e for k in range(150) for e in timeline.push(k, round(stamp_of(k) * 1e9), (9, 9))]
    admitted = [event for event in events if isinstance(event, Admitted)]
    assert len(admitted) == 146
    assert not any(event.restart for event in admitted)
    np.testing.assert_allclose(
        [e.time for e in admitted], [e.frame / 30 for e in admitted], atol=1e-6
    )
