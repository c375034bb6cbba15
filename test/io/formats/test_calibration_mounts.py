"""One rig, written down as each program and dataset would."""

import cv2
import numpy as np
import pytest
import yaml
from scipy.spatial.transform import Rotation

import feature_tracker as ft


def pose(turn, place):
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = Rotation.from_rotvec(turn).as_matrix(), place
    return matrix


RIGHT_FROM_LEFT = pose((0.01, -0.02, 0.005), (-0.11, 0.002, -0.001))
LEFT_FROM_IMU = pose((0.1, -0.2, 1.5), (0.06, -0.02, 0.01))
IMU_FROM_LEFT = np.linalg.inv(LEFT_FROM_IMU)
IMU_FROM_RIGHT = IMU_FROM_LEFT @ np.linalg.inv(RIGHT_FROM_LEFT)
LENSES = [(450.0, 451.0, 320.0, 240.0), (455.0, 456.0, 325.0, 245.0)]
DISTORTION = [-0.28, 0.07, 0.001, 0.002]


def save(file, document):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(yaml.safe_dump(document, default_flow_style=None))
    return file


def flat(matrix):
    return {"data": np.ravel(matrix).tolist()}


def kalibr_camera(side, **more):
    lens = {"intrinsics": list(LENSES[side]), "distortion_coeffs": list(DISTORTION)}
    return {"resolution": [640, 480], "distortion_model": "radtan", **lens, **more}


def kalibr(folder, **right):
    left = kalibr_camera(0, T_cam_imu=LEFT_FROM_IMU.tolist(), timeshift_cam_imu=0.004)
    other = kalibr_camera(1, T_cn_cnm1=RIGHT_FROM_LEFT.tolist()) | right
    return save(folder / "camchain.yaml", {"cam0": left, "cam1": other})


def open_vins(folder):
    left = kalibr_camera(0, T_imu_cam=IMU_FROM_LEFT.tolist(), timeshift_cam_imu=0.004)
    right = kalibr_camera(1, T_imu_cam=IMU_FROM_RIGHT.tolist())
    return save(folder / "chain.yaml", {"cam0": left, "cam1": right})


def euroc(folder):
    body = pose((0.3, 0, 0), (1, 2, 3))
    save(folder / "mav0/imu0/sensor.yaml", {"T_BS": flat(body)})
    for side, place in enumerate((IMU_FROM_LEFT, IMU_FROM_RIGHT)):
        save(folder / f"mav0/cam{side}/sensor.yaml", kalibr_camera(side, T_BS=flat(body @ place)))
    return folder


def vins_fusion(folder):
    settings = {"imu": 1, "td": 0.004}
    for side, place in enumerate((IMU_FROM_LEFT, IMU_FROM_RIGHT)):
        camera = {
            "model_type": "PINHOLE",
            "image_width": 640,
            "image_height": 480,
            "projection_parameters": dict(zip(("fx", "fy", "cx", "cy"), LENSES[side], strict=True)),
            "distortion_parameters": dict(zip(("k1", "k2", "p1", "p2"), DISTORTION, strict=True)),
        }
        settings[f"cam{side}_calib"] = save(folder / f"{side}.yaml", camera).name
        settings[f"body_T_cam{side}"] = flat(place)
    return save(folder / "settings.yaml", settings)


def orb_slam3(folder):
    settings = {"Camera.type": "PinHole", "Camera.width": 640, "Camera.height": 480}
    keys = "fx", "fy", "cx", "cy", "k1", "k2", "p1", "p2"
    for side in (0, 1):
        values = zip(keys, (*LENSES[side], *DISTORTION), strict=True)
        settings |= {f"Camera{side + 1}.{key}": value for key, value in values}
    settings["Stereo.T_c1_c2"] = flat(np.linalg.inv(RIGHT_FROM_LEFT))
    return save(folder / "orb.yaml", settings | {"IMU.T_b_c1": flat(IMU_FROM_LEFT)})


def orb_slam2(folder):
    matrices = [np.array([[fx, 0, x], [0, fy, y], [0, 0, 1]]) for fx, fy, x, y in LENSES]
    bend, mount = np.array(DISTORTION), RIGHT_FROM_LEFT[:3].copy()
    turn, shift = mount[:, :3].copy(), mount[:, 3:].copy()
    found = cv2.stereoRectify(matrices[0], bend, matrices[1], bend, (640, 480), turn, shift)
    settings = {"Camera.fx": 400, "Tbc": flat(IMU_FROM_LEFT)}
    for side, name in enumerate(("LEFT", "RIGHT")):
        parts = {"K": matrices[side], "D": bend, "R": found[side], "P": found[2 + side]}
        settings |= {f"{name}.{key}": flat(value) for key, value in parts.items()}
        settings |= {f"{name}.width": 640, f"{name}.height": 480}
    file = save(folder / "orb.yaml", settings)
    file.write_text("%YAML:1.0\n" + file.read_text().replace("data: [", "data:["))
    return file


@pytest.mark.parametrize("write", [kalibr, open_vins, euroc, vins_fusion, orb_slam3, orb_slam2])
def test_every_format_gives_both_cameras_and_the_imu(write, tmp_path):
    found = ft.read_calibration(write(tmp_path))
    assert (found.left.matrix[0], found.right.matrix[0], found.image_size) == (450, 455, (640, 480))
    assert found.right.distortion[:4] == tuple(DISTORTION)
    np.testing.assert_allclose(found.rotation, RIGHT_FROM_LEFT[:3, :3].ravel(), atol=1e-9)
    np.testing.assert_allclose(found.translation, RIGHT_FROM_LEFT[:3, 3], atol=1e-9)
    np.testing.assert_allclose(found.camera_from_imu, LEFT_FROM_IMU[:3, :3].ravel(), atol=1e-9)
    assert found.time_shift == (0.004 if write in (kalibr, open_vins, vins_fusion) else 0)


def test_a_tangential_coefficient_is_not_kittis_projection(tmp_path):
    vins_fusion(tmp_path)
    file = tmp_path / "0.yaml"
    file.write_text(yaml.safe_dump(yaml.safe_load(file.read_text())).replace("001", "001 # 2"))
    assert ft.read_calibration(file).left.distortion == tuple(DISTORTION)


def test_rectified_images_lie_side_by_side_and_the_imu_turns_with_them(tmp_path):
    raw = ft.read_calibration(orb_slam2(tmp_path))
    found = raw.rectified()
    np.testing.assert_allclose(found.rotation, np.eye(3).ravel(), atol=1e-9)
    np.testing.assert_allclose(found.translation, (-raw.baseline, 0, 0), atol=1e-9)
    turned = np.reshape(raw.left.rectification, (3, 3)) @ LEFT_FROM_IMU[:3, :3]
    np.testing.assert_allclose(found.camera_from_imu, turned.ravel(), atol=1e-9)


@pytest.mark.parametrize(
    ("camera", "baseline"), [("Camera", {"Camera.bf": 40}), ("Camera1", {"Stereo.b": 0.1})]
)
def test_orb_slams_rectified_pair(camera, baseline, tmp_path):
    lens = {f"{camera}.{k}": v for k, v in {"fx": 400, "fy": 400, "cx": 320, "cy": 240}.items()}
    file = save(
        tmp_path / "orb.yaml", {"Camera.width": 640, "Camera.height": 480} | lens | baseline
    )
    found = ft.read_calibration(file)
    assert found.right.matrix == found.left.matrix == (400, 0, 320, 0, 400, 240, 0, 0, 1)
    assert found.translation == (-0.1, 0, 0)


@pytest.mark.parametrize(("first", "baseline"), [(0, 0.5), (2, 0.6)])
def test_kitti_takes_the_pair_whose_images_are_there(first, baseline, tmp_path):
    rows = (f"P{k}: 700 0 60 {x} 0 700 20 0 0 0 1 0" for k, x in enumerate((0, -350, 70, -350)))
    (tmp_path / "calib.txt").write_text("\n".join(rows))
    with pytest.raises(ft.InputError, match="beside its image_0"):
        ft.read_calibration(tmp_path)
    (tmp_path / f"image_{first}").mkdir()
    cv2.imwrite(str(tmp_path / f"image_{first}/000000.png"), np.zeros((40, 120), np.uint8))
    found = ft.read_calibration(tmp_path)
    assert (found.image_size, found.translation) == ((120, 40), pytest.approx((-baseline, 0, 0)))


@pytest.mark.parametrize(
    ("kind", "leading", "expected"),
    [
        ("omni", [1.7], ("plumb_bob", (), 1.7)),
        ("ds", [-0.2, 0.6], ("double_sphere", (-0.2, 0.6), 0)),
        ("eucm", [0.6, 1.1], ("eucm", (0.6, 1.1), 0)),
    ],
)
def test_kalibrs_fisheye_models(kind, leading, expected, tmp_path):
    camera = {"camera_model": kind, "intrinsics": [*leading, *LENSES[0]], "resolution": [640, 480]}
    lens = ft.read_calibration(save(tmp_path / "c.yaml", {"cam0": camera})).left
    assert (lens.model, lens.distortion, lens.mirror) == expected
    assert lens.matrix[:3] == (450, 0, 320)
    with pytest.raises(ft.InputError, match="intrinsics, not 4"):
        ft.read_calibration(save(tmp_path / "c.yaml", camera | {"intrinsics": list(LENSES[0])}))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"T_cn_cnm1": np.eye(4).tolist()}, "baseline is zero"),
        ({"T_cn_cnm1": (2 * RIGHT_FROM_LEFT).tolist()}, "no rotation"),
        ({"T_cn_cnm1": [1, 2]}, "16 finite numbers"),
        ({"camera_model": "ftheta"}, "ftheta"),
    ],
)
def test_a_fault_of_the_second_camera_leaves_the_first(change, cause, tmp_path):
    found = ft.read_calibration(kalibr(tmp_path, **change))
    assert (found.left.matrix[0], found.right, found.baseline) == (450, None, 0)
    assert cause in found.why_no_right


@pytest.mark.parametrize("mount", [np.diag([1, 1, -1]), np.eye(2), "up", np.full((3, 3), np.nan)])
def test_an_imus_mount_must_be_a_rotation(mount):
    with pytest.raises(ft.InputError, match="IMU's mount"):
        ft.Calibration.pinhole((640, 480), 400).with_imu(mount)
