import math

import pytest

from feature_tracker.io.sources.pairing import Pairer, newest_of

STEP = 1 / 30


def played(partners, count=12, sensors=("right",)):
    """Return each image's wait and partner. A partner is its name, its stamp and its arrival."""
    events = [(k * STEP, "image", k, k * STEP) for k in range(count)]
    events += [(arrival, "right", name, stamp) for name, stamp, arrival in partners]
    events += [(tick / 1000, "", None, 0) for tick in range(2000)]
    pairer, done = Pairer(sensors, 0.02, 0.1), []
    for now, sensor, item, stamp in sorted(events, key=lambda event: event[0]):
        if sensor:
            pairer.add(sensor, item, round((stamp + 100) * 1e9), now)
        done += [
            (p.image, now - p.arrival, p.partners.get("right", (0, None))[1])
            for p in pairer.due(now)
        ]
    images, waits, found = zip(*done, strict=True)
    assert images == tuple(range(count))
    return waits, found


@pytest.mark.parametrize("skew", [0, 0.005, -0.005, 0.015])
@pytest.mark.parametrize("delay", [-0.01, 0.005, STEP, 0.09])
def test_partners_that_are_stamped_or_sent_a_little_off_are_paired_as_they_come(skew, delay):
    waits, found = played([(k, k * STEP + skew, k * STEP + delay) for k in range(12)])
    assert found == tuple(range(12))
    assert max(waits[3:]) <= max(delay, 0) + 1e-9


def test_one_missing_partner_is_not_replaced_by_its_neighbour_and_is_awaited_only_until_that():
    waits, found = played([(k, k * STEP + 0.014, k * STEP) for k in range(12) if k != 5])
    assert found == (0, 1, 2, 3, 4, None, *range(6, 12))
    assert waits[5] == pytest.approx(STEP)


def test_a_sensor_that_stops_delays_only_a_few_frames_and_is_awaited_again_when_it_returns():
    sent = [*range(3), *range(15, 24)]
    waits, found = played([(k, k * STEP, k * STEP + 0.004) for k in sent], count=24)
    assert max(waits) < 0.102
    assert waits[9:15] == (0,) * 6
    assert found[3:15] == (None,) * 12
    assert found[16:] == tuple(range(16, 24))


@pytest.mark.parametrize(("skew", "delay"), [(0, 0.3), (1000, 0), (-50, 0)])
def test_a_sensor_that_is_never_in_time_is_not_waited_for(skew, delay):
    waits, found = played([(k, k * STEP + skew, k * STEP + delay) for k in range(24)], count=24)
    assert found == (None,) * 24
    assert max(waits[8:]) == 0


def test_pairing_goes_on_after_time_jumps_back():
    pairer = Pairer(["right"], 0.02, 0.1)
    for now, second in enumerate([50, 50.1, 1, 1.1]):
        pairer.add("image", now, round(second * 1e9), now)
        assert pairer.due(now) == []
        pairer.add("right", now, round(second * 1e9), now)
        assert [paired.partners["right"][1] for paired in pairer.due(now)] == [now]


def test_each_imu_sample_goes_with_one_image_and_outlives_a_skipped_one():
    pairer = Pairer(["imu"], 0.02, 0.1)
    pairer.add("image", "first", 10**8, 0)
    pairer.add_samples([(k * 10**7, k, 0, 0, 0, 0, 0) for k in range(5)], 0)
    assert pairer.due(0.01) == []
    pairer.add_samples([(k * 10**7, k, 0, 0, 0, 0, 0) for k in range(5, 31)], 0)
    pairer.add("image", "second", 3 * 10**8, 0)
    frames = pairer.due(math.inf)
    rows = newest_of(frames).imu_rows()
    assert [len(frame.samples) for frame in frames] == [16, 15]
    assert rows[:, 1].tolist() == list(range(31))
    assert rows[[0, -1], 0].tolist() == [-0.3, 0]
