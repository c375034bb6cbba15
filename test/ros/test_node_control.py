"""Parameters and the lifecycle."""

from lifecycle_msgs.msg import State, Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rcl_interfaces.srv import DescribeParameters, GetParameters

from feature_tracker.msg import PointTracks

from support.ros import image_message
from support.scenes import pan

IMAGES = [image_message(frame, index) for index, frame in enumerate(pan(6).frames())]


def test_parameters_are_described_and_change_live_or_are_refused_with_the_reason(bench):
    bench.start("point_tracker", max_tracks=20)
    heard, camera = bench.listen(PointTracks, "point_tracker/tracks"), bench.publisher()
    bench.feed(camera, IMAGES[:2], heard)
    described = bench.call(
        DescribeParameters, "point_tracker/describe_parameters", names=["min_distance"]
    )
    assert "[px]" in described.descriptors[0].description
    assert described.descriptors[0].floating_point_range[0].to_value == 1000

    assert bench.set_parameter("point_tracker", "min_distance", 30).successful
    assert bench.set_parameter("point_tracker", "max_tracks", 5).successful
    for name, value, words in [
        ("scale", 0.5, "cannot change while tracking"),
        ("max_gap", -3, "from 0.001 to 3600"),
        ("max_tracks", "many", "whole number"),
        ("method", "particle", "read-only"),
    ]:
        result = bench.set_parameter("point_tracker", name, value)
        assert not result.successful
        assert words in result.reason
    assert list(bench.feed(camera, IMAGES[2:3], heard)[0].id) == [0, 1, 2, 3, 4]
    assert (
        bench.call(GetParameters, "point_tracker/get_parameters", names=["scale"])
        .values[0]
        .double_value
        == 1
    )


def test_a_managed_node_waits_and_can_be_reconfigured_without_reusing_ids(bench):
    def change(*transitions):
        for name in transitions:
            transition = Transition(id=getattr(Transition, f"TRANSITION_{name}"))
            assert bench.call(
                ChangeState, "point_tracker/change_state", transition=transition
            ).success

    process = bench.start("point_tracker", autostart=False, max_tracks=10)
    assert (
        bench.call(GetState, "point_tracker/get_state").current_state.id
        == State.PRIMARY_STATE_UNCONFIGURED
    )
    change("CONFIGURE", "ACTIVATE")
    heard, camera = bench.listen(PointTracks, "point_tracker/tracks"), bench.publisher()
    bench.feed(camera, IMAGES[:2], heard)
    change("DEACTIVATE")
    bench.until(lambda: not camera.get_subscription_count())
    change("CLEANUP")
    assert bench.set_parameter("point_tracker", "scale", 0.5).successful
    change("CONFIGURE", "ACTIVATE")
    bench.until(camera.get_subscription_count)
    bench.pause(0.5)
    assert min(bench.feed(camera, IMAGES[2:4], heard)[0].id) == 10
    change("ACTIVE_SHUTDOWN")
    assert bench.interrupt(process) == 0


def test_an_invalid_lifecycle_request_is_refused_and_tracking_goes_on(bench):
    bench.start("point_tracker")
    heard, camera = bench.listen(PointTracks, "point_tracker/tracks"), bench.publisher()
    bench.feed(camera, IMAGES[:1], heard)
    for fields in ({"id": Transition.TRANSITION_CONFIGURE}, {"id": 200}, {"label": "cleanup"}):
        transition = Transition(**fields)
        assert not bench.call(
            ChangeState, "point_tracker/change_state", transition=transition
        ).success
    assert max(bench.feed(camera, IMAGES[1:2], heard)[0].age) == 1
    assert "under a lifecycle manager, set autostart:=false" in bench.log


def test_a_transition_that_fails_says_why_and_can_be_tried_again(bench):
    def configure():
        transition = Transition(label="configure")
        return bench.call(ChangeState, "point_tracker/change_state", transition=transition).success

    bench.start("point_tracker", autostart=False)
    assert bench.set_parameter("point_tracker", "calibration", "missing.yaml").successful
    assert not configure()
    assert "cannot read missing.yaml" in bench.log
    assert bench.set_parameter("point_tracker", "calibration", "").successful
    assert configure()
