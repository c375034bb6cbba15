import numpy as np
from geometry_msgs.msg import PoseWithCovarianceStamped

from feature_tracker.evaluation.scene import Scene, Sheet
from feature_tracker.geometry.boxes import bounds_of, overlap
from feature_tracker.msg import Box, Boxes, ObjectTracks
from feature_tracker.ros.conversions import to_object_tracks
from feature_tracker.srv import AddObject, RemoveObject

from support.planes import CARD, facing, photograph
from support.ros import image_message, stamped
from support.scenes import SIZE, gliding, poster

SHEETS = [
    Sheet(poster(k, 60, 50), gliding((4, 0), (50, y))) for k, y in [(1, 40), (2, 120), (3, 200)]
]
SCENE = Scene([Sheet(poster() // 3, gliding((0, 0))), *SHEETS], 30, SIZE, colour=True)
IMAGES = [image_message(frame, index) for index, frame in enumerate(SCENE.frames())]


def box(sheet, frame):
    return bounds_of(SHEETS[sheet].corners(frame)).tolist()


def test_targets_come_from_a_parameter_a_service_and_a_late_detector(bench):
    process = bench.start("object_tracker", boxes=box(0, 0))
    heard = bench.listen(ObjectTracks, "object_tracker/tracks")
    assert "no image" in bench.call(AddObject, "object_tracker/add", target=box(1, 0)).message
    camera, detector = (
        bench.publisher(reliable=False),
        bench.publisher(Boxes, "object_tracker/boxes"),
    )
    bench.feed(camera, IMAGES[:25], heard)

    assert bench.call(AddObject, "object_tracker/add", target=box(1, 24)).id == 1
    assert (
        "is empty"
        in bench.call(AddObject, "object_tracker/add", target=[1.0, 1.0, 0.0, 0.0]).message
    )
    boxes = [Box(x=x, y=y, width=w, height=h) for x, y, w, h in (box(0, 2), box(2, 2))]
    detector.publish(stamped(Boxes(boxes=boxes), 2))
    bench.pause(1.0)
    tracks = to_object_tracks(bench.feed(camera, IMAGES[25:29], heard)[-1])
    assert [(track.id, track.age) for track in tracks] == [(0, 28), (1, 4), (2, 26)]
    assert all(overlap(track.box, np.array(box(track.id, 28))) > 0.8 for track in tracks)

    assert bench.call(RemoveObject, "object_tracker/remove", id=1).success
    assert not bench.call(RemoveObject, "object_tracker/remove", id=1).success
    assert [track.id for track in bench.feed(camera, IMAGES[29:], heard)[0].objects] == [0, 2]
    assert [message.header for message in heard] == [image.header for image in IMAGES]
    assert bench.interrupt(process) == 0


def test_a_box_that_does_not_fit_the_image_is_refused_and_the_node_goes_on(bench):
    bench.start("object_tracker", boxes="900,900,20,20")
    heard, camera = bench.listen(ObjectTracks, "object_tracker/tracks"), bench.publisher()
    camera.publish(IMAGES[0])
    bench.until(lambda: "wholly outside" in bench.log)
    assert list(bench.feed(camera, IMAGES[1:3], heard)[-1].objects) == []


def test_a_plane_has_corners_points_and_a_pose(bench, tmp_path):
    (tmp_path / "c.yaml").write_text(
        "cam0: {intrinsics: [600, 600, 320, 240], resolution: [640, 480]}"
    )
    views = [photograph(facing(10, 35), [0.004 * k, 0, 0.8], k) for k in range(6)]
    options = {
        "corners": views[0][1].ravel().tolist(),
        "plane_size": list(CARD),
        "calibration": str(tmp_path / "c.yaml"),
    }
    bench.start("object_tracker", method="point_cloud", **options)
    heard = bench.listen(ObjectTracks, "object_tracker/tracks")
    poses = bench.listen(PoseWithCovarianceStamped, "object_tracker/pose")
    pose = bench.feed(
        bench.publisher(), [image_message(view[0], k) for k, view in enumerate(views)], poses
    )[-1].pose
    position, turn = pose.pose.position, pose.pose.orientation
    np.testing.assert_allclose([position.x, position.y, position.z], [0.02, 0, 0.8], atol=0.004)
    assert abs(facing(10, 35).as_quat() @ (turn.x, turn.y, turn.z, turn.w)) > 0.9999
    assert 0 < pose.covariance[14] < 0.005**2

    (track,) = to_object_tracks(bench.until(lambda: heard[5:])[0])
    np.testing.assert_allclose(track.corners, views[5][1], atol=0.5)
    assert track.homography.shape == (3, 3)
    assert (len(track.motion_points), track.points.covariances.shape[1:]) == (8, (2, 2))
