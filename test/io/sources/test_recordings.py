import os
import shutil
import struct
from pathlib import Path

import cv2
import numpy as np
import pytest

from feature_tracker import InputError, TrackerError
from feature_tracker.io.sources.bags.topics import info_beside
from feature_tracker.io.sources.inputs import open_recording

from support.bags import START_NS, STEP_NS, write_bag
from support.files import write_folder, write_stamped_video, write_video
from support.images import encoded, jpeg_claiming, with_orientation
from support.scenes import pan

FRAMES = list(pan(40, noise=6).frames())
KINDS = [
    ("mcap", None),
    ("mcap", "STORAGE"),
    ("mcap", "FILE"),
    ("sqlite3", None),
    ("sqlite3", "MESSAGE"),
    ("ros1", None),
    ("ros1", "LZ4"),
    ("ros1", "BZ2"),
]


def read(path, **options):
    warnings = []
    return list(open_recording(path, warnings.append, **options)), warnings


def assert_first_frames(frames, count):
    assert len(frames) == count
    assert all(
        np.array_equal(frame.image, image) for frame, image in zip(frames, FRAMES, strict=False)
    )


def bag_file(folder, storage, compression=None, frames=FRAMES, **options):
    path = write_bag(
        folder / ("a.bag" if storage == "ros1" else "a"),
        frames,
        storage,
        compression=compression,
        **options,
    )
    return path if path.is_file() else next(path.glob("a*"))


def test_a_folder_is_read_in_natural_order_without_its_stray_files(tmp_path):
    folder = write_folder(tmp_path / "caméra 左", FRAMES[:3], ["f2.PNG", "f10.png", "F11.Png"])
    for stray in ("notes.txt", "._f2.png", "Thumbs.db"):
        (folder / stray).write_text("stray")
    frames, warnings = read(folder, fps=10)
    assert_first_frames(frames, 3)
    assert ([frame.stamp_ns for frame in frames], warnings) == ([0, 10**8, 2 * 10**8], [])


@pytest.mark.parametrize(
    ("names", "stamps"),
    [
        (
            ["1403636579763555584.png", "1403636579813555456.png"],
            [1403636579763555584, 1403636579813555456],
        ),
        (["1305031102.175304.png", "1305031102.2.png"], [1305031102175304000, 1305031102200000000]),
        (["0000000000.png", "0000000001.png"], [0, 33333333]),
    ],
    ids=["EuRoC", "TUM", "KITTI"],
)
def test_names_that_are_stamps_are_used_exactly(tmp_path, names, stamps):
    frames, _ = read(write_folder(tmp_path / "a", FRAMES[:2], names))
    assert_first_frames(frames, 2)
    assert [frame.stamp_ns for frame in frames] == stamps


def test_a_broken_image_is_named_and_keeps_its_number(tmp_path):
    folder = write_folder(tmp_path / "a", FRAMES[:3])
    (folder / "1.png").write_bytes(b"")
    frames, warnings = read(folder, fps=30)
    assert [frame.index for frame in frames] == [0, 2]
    assert "1.png" in warnings[0]


def test_a_video_keeps_its_own_stamps(tmp_path):
    frames, _ = read(write_video(tmp_path / "vidéo.avi", FRAMES[:5], fps=8))
    assert [frame.stamp_ns for frame in frames] == [k * 125_000_000 for k in range(5)]


def test_uneven_stamps_of_a_video_are_kept(tmp_path):
    stamps = [0, 40, 50, 120, 400, 440, 445, 520, 560, 600]
    frames, warnings = read(write_stamped_video(tmp_path / "a.mkv", FRAMES, stamps))
    assert ([frame.stamp_ns / 1e6 for frame in frames], warnings) == (stamps, [])


def test_stamps_in_the_order_of_decoding_give_way_to_the_rate(tmp_path):
    stamps = [0, 120, 80, 160, 40, 280, 240, 320, 200]
    video = write_stamped_video(tmp_path / "a.mkv", FRAMES, stamps)
    frames, (warning,) = read(video)
    assert [frame.stamp_ns / 1e6 for frame in frames] == sorted(stamps)
    assert "out of order, so velocities assume 25 Hz" in warning
    assert read(video, fps=10)[1] == []


def test_a_later_stamp_that_steps_back_causes_no_tiny_step(tmp_path):
    stamps = [*range(0, 480, 40), 400, 481, 560, 600]
    frames, _ = read(write_stamped_video(tmp_path / "a.mkv", FRAMES, stamps))
    assert [frame.stamp_ns / 1e6 for frame in frames] == list(range(0, 640, 40))


@pytest.mark.parametrize(("storage", "compression"), KINDS)
def test_bags_give_their_images_headers_and_calibration(tmp_path, storage, compression):
    file = bag_file(tmp_path, storage, compression, FRAMES[:4], matrix=np.diag([300.0, 300, 1]))
    (file.parent / "metadata.yaml").unlink(missing_ok=True)
    for path in (file, file.parent):
        frames, warnings = read(path)
        assert_first_frames(frames, 4)
        assert (frames[3].stamp_ns, frames[3].frame_id) == (START_NS + 3 * STEP_NS, "optical")
        assert (frames[0].lens.matrix[0], warnings) == (300, [])


@pytest.mark.parametrize(("storage", "compression"), KINDS)
def test_a_bag_that_was_cut_off_gives_what_is_whole_and_says_so(tmp_path, storage, compression):
    file = bag_file(tmp_path, storage, compression)
    file.write_bytes(file.read_bytes()[: int(0.8 * file.stat().st_size)])
    frames, warnings = read(file)
    assert 13 <= len(frames) < 40
    assert_first_frames(frames, len(frames))
    assert "damaged" in warnings[0]


def test_the_parts_of_a_split_bag_follow_in_natural_order(tmp_path):
    (tmp_path / "split").mkdir()
    for number, part in [(2, FRAMES[:2]), (10, FRAMES[2:5])]:
        file = bag_file(tmp_path / str(number), "mcap", frames=part)
        shutil.move(file, tmp_path / "split" / f"run_{number}.mcap")
    assert_first_frames(read(tmp_path / "split")[0], 5)


def test_several_topics_are_listed_and_one_can_be_chosen(tmp_path):
    file = bag_file(tmp_path, "mcap", frames=FRAMES[:2], topics=("/left/image", "right/image"))
    with pytest.raises(InputError, match=r"/left/image \(2 images\), right/image \(2 images\)"):
        read(file)
    with pytest.raises(InputError, match="no image topic /middle"):
        read(file, topic="/middle")
    assert_first_frames(read(file, topic="/right/image")[0], 2)


@pytest.mark.parametrize("suffix", [".mcap", ".db3", ".bag", ".mcap.zstd"])
def test_a_file_that_only_has_a_bags_name_is_refused(tmp_path, suffix):
    pytest.importorskip("rosbags")
    (tmp_path / f"a{suffix}").write_text("not a bag at all" * 20)
    with pytest.raises(InputError, match="not a bag"):
        read(tmp_path / f"a{suffix}")


def test_phone_photos_are_read_upright(tmp_path):
    stored = cv2.rotate(FRAMES[0], cv2.ROTATE_90_COUNTERCLOCKWISE)
    (tmp_path / "a.jpg").write_bytes(with_orientation(encoded(stored, ".jpg"), 6))
    for path in (tmp_path, tmp_path / "a.jpg"):
        assert cv2.absdiff(read(path)[0][0].image, FRAMES[0]).mean() < 3


@pytest.mark.parametrize(
    ("matrix", "shown"),
    [
        ((1, 0, 0, 1), lambda image: image),
        ((0, 1, -1, 0), lambda image: np.rot90(image, -1)),  # a phone that is held upright
        ((0, -1, 1, 0), np.rot90),
        ((-1, 0, 0, -1), lambda image: np.rot90(image, 2)),
        ((-1, 0, 0, 1), np.fliplr),
    ],
    ids=range(5),
)
def test_a_video_is_turned_as_its_display_matrix_says(tmp_path, matrix, shown):
    file = write_video(tmp_path / "a.mov", FRAMES[:2])
    stored, data = read(file)[0][0].image, bytearray(file.read_bytes())
    struct.pack_into(">2i4x2i", data, data.rindex(b"tkhd") + 44, *(v << 16 for v in matrix))
    file.write_bytes(data)
    frames, warnings = read(file)
    assert np.array_equal(frames[0].image, shown(stored))
    assert warnings == []


@pytest.mark.parametrize("kind", ["folder", "stream"])
def test_an_assumed_frame_rate_is_announced(tmp_path, kind):
    path = write_folder(tmp_path / "a", FRAMES[:3]) if kind == "folder" else tmp_path / "a.mjpeg"
    if kind == "stream":
        path.write_bytes(b"".join(encoded(frame, ".jpg") for frame in FRAMES[:3]))
    frames, (warning,) = read(path)
    assert f"assume {1e9 / frames[1].stamp_ns:.0f} Hz" in warning
    assert 25 <= round(1e9 / frames[1].stamp_ns) <= 30
    assert (len(frames), read(path, fps=12)[1]) == (3, [])


@pytest.mark.parametrize("cut", [None, "a_0.mcap", "a_0.mcap.zstd"])
def test_a_part_that_lies_there_packed_and_unpacked_is_read_once(tmp_path, cut):
    packed = bag_file(tmp_path / "packed", "mcap", "FILE", FRAMES[:9])
    shutil.move(packed, tmp_path / "a_0.mcap.zstd")
    shutil.move(bag_file(tmp_path / "plain", "mcap", frames=FRAMES[:9]), tmp_path / "a_0.mcap")
    if cut:
        os.truncate(tmp_path / cut, 300_000)
    frames, warnings = read(tmp_path)
    assert_first_frames(frames, 9)
    assert warnings == []


@pytest.mark.parametrize(
    ("image", "infos", "chosen"),
    [
        ("/c/image_raw", "/c/camera_info_rect /c/camera_info", "/c/camera_info"),
        ("/c/image_rect/compressed", "/c/camera_info /c/camera_info_rect", "/c/camera_info_rect"),
        ("/c/image_rect_color", "/c/camera_info", "/c/camera_info"),
        ("/c/image_raw", "/c/camera_info_rect", None),
        ("/c/left_image", "/c/right_camera_info /c/left_camera_info", "/c/left_camera_info"),
        ("/c/left_image", "/c/right_camera_info", None),
        ("/c/right_image", "/c/camera_info", None),
        ("/right/image", "/left/camera_info /right/camera_info", "/right/camera_info"),
        ("/image", "camera_info", "camera_info"),
        (
            "/d/Color_0/image/data",
            "/d/Depth_0/info/camera_info /d/Color_0/info/camera_info",
            "/d/Color_0/info/camera_info",
        ),
    ],
)
def test_a_camera_info_is_only_taken_for_its_own_image(image, infos, chosen):
    assert info_beside(image, infos.split()) == info_beside(image, infos.split()[::-1]) == chosen


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("rtsp://camera/stream", None, "network address"),
        ("frame_%04d.png", None, "give the folder"),
        ("/dev/null", None, "device"),
        ("a.zip", b"PK\x03\x04" + bytes(50), "unpack it"),
        ("a.mp4", b"\0\0\0\x10ftypisom" + bytes(50), "codec that this OpenCV lacks"),
        ("a.bag", b"#ROSRECORD V1.2\n", "format 1"),
        (
            "a.mcap",
            b"\x89MCAP0\r\n\x01" + struct.pack("<QI4sI", 12, 4, b"ros1", 0) + bytes(20),
            "'ros1'",
        ),
        ("a.mjpeg", jpeg_claiming(encoded(FRAMES[0], ".jpg"), 16000, 16000, b"x"), "limits"),
    ],
    ids=range(8),
)
def test_input_of_a_kind_that_is_not_read_is_called_what_it_is(
    tmp_path, monkeypatch, name, data, words
):
    monkeypatch.chdir(tmp_path)
    if data:
        Path(name).write_bytes(data)
    with pytest.raises(TrackerError, match=words):
        read(Path(name))


def test_a_folder_of_other_images_says_what_they_are(tmp_path):
    (tmp_path / "IMG_1.HEIC").write_bytes(b"\0\0\0\x18ftypheic")
    with pytest.raises(InputError, match=r"IMG_1\.HEIC is a HEIC image"):
        read(tmp_path)
