import pytest

from feature_tracker.ros.diagnostics.network import NetworkWatch
from feature_tracker.runtime.vitals import Arrivals, HealthParameters, Level, judge_latency

OK, WARN, ERROR = Level
USUAL = HealthParameters()


def camera(rate, seconds):
    """Its last image comes at time 0."""
    arrivals = Arrivals(-seconds)
    for k in range(-round(rate * seconds), 1):
        arrivals.add(k / rate, 1)
    return arrivals


@pytest.mark.parametrize(
    ("rate", "silence", "level"),
    [
        (30, 0.9, OK),
        (30, 1, WARN),
        (30, 4.9, WARN),
        (30, 5, ERROR),
        (1, 2.9, OK),
        (1, 3, WARN),
        (0.1, 29, OK),
        (0.1, 31, ERROR),
    ],
)
def test_silence_is_judged_by_the_limits_and_the_cameras_own_pace(rate, silence, level):
    assert camera(rate, 50).silence(silence, USUAL).level == level


def test_the_first_image_may_take_five_times_as_long():
    assert [Arrivals(0).silence(now, USUAL).level for now in (4.9, 5, 25)] == [OK, WARN, ERROR]


def test_one_outage_does_not_excuse_the_next():
    arrivals = camera(30, 2)
    arrivals.add(60, 1)
    assert arrivals.silence(61.5, USUAL).level == WARN


def test_a_burst_after_a_stall_does_not_pass_for_a_faster_camera():
    arrivals = camera(30, 5)
    for k in range(10):
        arrivals.add(0.33 + k / 1000, 1)
    assert arrivals.usual_interval() == pytest.approx(1 / 30, rel=0.02)


def test_limits_can_be_set_or_switched_off():
    limits = HealthParameters(warn_silence=0, error_silence=20, warn_rate=25, error_rate=10)
    assert [camera(30, 5).silence(now, limits).level for now in (19, 20)] == [OK, ERROR]
    assert [camera(rate, 5).rate(0, limits).level for rate in (30, 20, 5)] == [OK, WARN, ERROR]
    assert camera(30, 1).rate(0, limits).level == camera(1, 5).rate(0, USUAL).level == OK


@pytest.mark.parametrize(
    ("ages", "level", "words"),
    [
        ([0.02, 0.02, 9], OK, ""),
        ([0.6], WARN, "0.6 s behind"),
        ([12], ERROR, "12.0 s behind"),
        ([-12], WARN, "12.0 s ahead"),
        ([1e9], OK, "another clock"),
    ],
)
def test_latency(ages, level, words):
    finding = judge_latency(ages, USUAL)
    assert finding.level == level
    assert words in finding.text


@pytest.mark.parametrize(
    ("counts", "words"),
    [
        ((7, 7, 1), ""),
        ((7, 9, 0), "2 UDP packets"),
        ((8, 9, 0), "loses fragments"),
        ((7, 7, 30), "loses fragments"),
    ],
)
def test_only_new_losses_of_the_network_are_blamed(tmp_path, counts, words):
    def count(failed, overflows, waiting):
        (tmp_path / "snmp").write_text(
            f"Ip: Forwarding ReasmFails\nIp: 1 {failed}\nUdp: RcvbufErrors\nUdp: {overflows}\n"
        )
        (tmp_path / "sockstat").write_text(f"RAW: inuse 9\nFRAG: inuse {waiting} memory 0\n")

    assert NetworkWatch(tmp_path).cause() == ""
    count(7, 7, 0)
    watch = NetworkWatch(tmp_path)
    count(*counts)
    assert words in watch.cause() if words else not watch.cause()
