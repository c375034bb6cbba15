"""The parts of benchmarks/ whose faults would pass for a tracker's: readers and the adjustment."""

import importlib
import pickle
from pathlib import Path

import cv2
import numpy as np
import pytest
from scipy.spatial.transform import Rotation


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    return importlib.import_module


def write_images(folder, names):
    folder.mkdir(parents=True)
    for name in names:
        cv2.imwrite(str(folder / name), np.zeros((48, 64), np.uint8))


def test_an_otb_video_gives_a_sequence_for_each_target_with_pixels_from_zero(script, tmp_path):
    write_images(tmp_path / "Jogging/img", ["0001.jpg", "0002.jpg"])
    (tmp_path / "Jogging/groundtruth_rect.1.txt").write_text("11,21,5,6\n12,21,5,6\n")
    (tmp_path / "Jogging/groundtruth_rect.2.txt").write_text("1\t1\t5\t6\n2\t1\t5\t6\n")
    first, second = script("sequences").find_sequences(tmp_path)
    assert (first.name, second.name, len(first.frames())) == ("Jogging1", "Jogging2", 2)
    assert first.boxes()[0].tolist() == [10, 20, 5, 6]
    assert second.boxes()[1].tolist() == [1, 0, 5, 6]


def test_a_tapvid_pickle_gives_pixels_and_bgr(script, tmp_path):
    video = {
        "video": np.full((3, 40, 80, 3), (255, 0, 0), np.uint8),
        "points": np.full((1, 3, 2), 0.5),
        "occluded": np.array([[False, True, False]]),
    }
    (path := tmp_path / "davis.pkl").write_bytes(pickle.dumps({"goat": video}))
    ((name, frames, truth),) = script("sequences").point_videos(path, most_frames=2)
    assert (name, len(frames), frames[0][0, 0].tolist()) == ("goat", 2, [0, 0, 255])
    assert truth.positions[0].tolist() == [39.5, 19.5]
    assert truth.visible.tolist() == [True, False]


def test_a_pickle_of_anything_but_arrays_is_refused(script, tmp_path):
    (path := tmp_path / "davis.pkl").write_bytes(pickle.dumps(print))
    with pytest.raises(SystemExit, match=r"builtins\.print"):
        list(script("sequences").point_videos(path))


def test_tum_poses_are_interpolated_and_frames_beyond_them_left_out(script, tmp_path):
    (tmp_path / "rgb").mkdir()
    cv2.imwrite(str(tmp_path / "rgb/a.png"), np.zeros((480, 640), np.uint8))
    (tmp_path / "rgb.txt").write_text("".join(f"10.{k} rgb/a.png\n" for k in range(6)))
    (tmp_path / "groundtruth.txt").write_text("10.05 0 0 0 0 0 0 1\n10.45 4 0 0 0 0 1 1\n")
    drive = script("drives").read_drive(tmp_path)
    np.testing.assert_allclose(drive.poses[:, 0, 3], [0.5, 1.5, 2.5, 3.5])
    turns = Rotation.from_matrix(drive.poses[:, :, :3]).as_rotvec(degrees=True)
    np.testing.assert_allclose(turns[:, 2], [11.25, 33.75, 56.25, 78.75])


@pytest.mark.parametrize("metres_ahead", [0, 25])
def test_the_adjustment_leaves_the_noise_that_was_added(script, metres_ahead):
    rng, focal, sigma = np.random.default_rng(0), 500, 0.2
    poses = np.tile(np.eye(3, 4), (12, 1, 1))
    poses[:, :, 3] = rng.normal(0, 0.2, (12, 3))
    poses[:, 2, 3] += np.linspace(-metres_ahead, 0, 12)
    frames, tracks = np.indices((12, 80)).reshape(2, -1)
    seen = rng.uniform((-2, -2, 3), (2, 2, 8), (80, 3))[tracks] - poses[frames, :, 3]
    rays = seen[:, :2] / seen[:, 2:] + rng.normal(0, sigma / focal, (len(seen), 2))
    start, mounts = poses.copy(), np.tile(np.eye(3, 4), (len(rays), 1, 1))
    start[:, :, 3] += rng.normal(0, 0.01, (12, 3))
    module = script("adjustment")
    adjustment = module.Adjustment(start, frames, tracks, rays, mounts, focal)
    fitted, taken = adjustment.solve()
    errors = focal * (rays - fitted) / np.sqrt(1 - taken)[:, None]
    assert errors.std() == pytest.approx(sigma, rel=0.06)
    assert module.path_error(adjustment.places, poses[:, :, 3], with_scale=True) < 0.002 * (
        1 + metres_ahead
    )
