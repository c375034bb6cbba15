import shutil

import numpy as np
import pytest

from feature_tracker import InputError
from feature_tracker.io.sources.inputs import open_recording

from support.bags import START_NS, STEP_NS, write_bag
from support.files import write_folder, write_video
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
    frames, warnings = read(folder)
    assert [frame.index for frame in frames] == [0, 2]
    assert "1.png" in warnings[0]


def test_a_video_keeps_its_own_stamps(tmp_path):
    frames, _ = read(write_video(tmp_path / "vidéo.avi", FRAMES[:5], fps=8))
    assert [frame.stamp_ns for frame in frames] == [k * 125_000_000 for k in range(5)]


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
