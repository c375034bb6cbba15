"""Point, parameter and calibration files, as editors and spreadsheets save them."""

import pytest

from feature_tracker import InputError, SensorWarning, create
from feature_tracker.io.formats.calibration import read_calibration
from feature_tracker.io.formats.parameter_files import read_parameters
from feature_tracker.io.formats.targets import read_points

from support.calibrations import (
    KALIBR_CALIBRATION,
    OPENCV_CALIBRATION,
    ORB_SLAM_CALIBRATION,
    ROS_CALIBRATION,
    VINS_CALIBRATION,
)


@pytest.fixture(params=["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def save(request, tmp_path):
    def write(text):
        (tmp_path / "file").write_bytes(text.replace("\n", "\r\n").encode(request.param))
        return tmp_path / "file"

    return write


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n1.5,2\n30,4.25\n",
        "1.5,2\n30,4.25",
        "1.5 2\n  30    4.25 \n",
        "X\tY\n1,5\t2\n30\t4,25\n",
        "Mes points d'été;;\n\n X [px] ;Y [px];\n1,5;2;\n;;\n30;4,25;\n",
        'sep=,\n"y","id","x"\n"2","a","1.5"\n4.25,b,3e1\n',
        "# y x\n2 1.5\n# a remark\n4.25 30\n",
        "frame,id,x,y\n0,0,1.5,2\n0,1,30,4.25\n1,0,9,9\n",
    ],
)
def test_points_read_the_same_in_every_spelling(save, text):
    assert read_points(save(text)).tolist() == [[1.5, 2], [30, 4.25]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y\n1,2\n3,abc\n", "line 3: y must be a number, not 'abc'"),
        ("1,abc\n3,4\n", "line 1: y must be a number"),
        ("x,y\n1,2\n3\n", "line 3: 1 values, but 2"),
        ("x,y\n1,5,2,5\n", "decimal commas"),
        ("1,5,2,5\n", "decimal commas"),
        ("a,b\n1,2\n", "no column 'x'"),
        ("x,y\n1,nan\n", "line 2"),
        ("x,y\n", "no rows"),
    ],
)
def test_a_bad_points_file_names_the_cause(save, text, message):
    with pytest.raises(InputError, match=message):
        read_points(save(text))


@pytest.mark.parametrize(
    "text",
    [
        "/**:\n  ros__parameters:\n    max_tracks: 5\n",
        "%YAML:1.0\n\npoint_tracker:\n\tros__parameters:\n\t\tmax_tracks: 5\n",
        "/**:\n  ros__parameters: {max_tracks: 9}\n"
        "robot:\n  point_tracker:\n    ros__parameters: {max_tracks: 5}\n",
        "other:\n  ros__parameters: {x: 1}\n/point_tracker:\n  ros__parameters: {max_tracks: 5}\n",
        "max_tracks: 5",
    ],
)
def test_parameter_files_read_the_same_in_every_spelling(save, text):
    assert read_parameters(save(text), "point_tracker") == {"max_tracks": 5}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("/**:\n  ros_parameters:\n    a: 1\n", "two underscores"),
        ("a: 1\na: 2\n", "line 2.*twice"),
        ("a: [1\n", "not valid YAML"),
        ("- a\n", "mapping"),
        ("a:\n  ros__parameters: {}\nb:\n  ros__parameters: {}\n", "it has /a, /b"),
        ("a: " + "x" * 2**20, "over the limit"),
    ],
    ids=range(6),
)
def test_a_bad_parameter_file_names_the_cause(save, text, message):
    with pytest.raises(InputError, match=message):
        read_parameters(save(text), "point_tracker")


@pytest.mark.parametrize(
    "text",
    [ROS_CALIBRATION, OPENCV_CALIBRATION, KALIBR_CALIBRATION, VINS_CALIBRATION],
    ids=range(4),
)
def test_calibrations_read_the_same_in_every_format(save, text):
    calibration = read_calibration(save(text)).left
    assert calibration.matrix == (500, 0, 320, 0, 501, 240, 0, 0, 1)
    assert calibration.distortion == (-0.2, 0.05, 0.001, 0)
    assert (calibration.size, calibration.model) == ((640, 480), "plumb_bob")


@pytest.mark.parametrize(
    ("lines", "model", "distortion", "mirror"),
    [
        (
            "model_type: MEI\nmirror_parameters: {xi: 1.5}\n"
            "distortion_parameters: {k1: 1, k2: 2, p1: 3, p2: 4}\n"
            "projection_parameters: {gamma1: 500, gamma2: 501, u0: 320, v0: 240}",
            "plumb_bob",
            (1, 2, 3, 4),
            1.5,
        ),
        (
            "model_type: kannala_brandt\nprojection_parameters:\n"
            "  {k2: 1, k3: 2, k4: 3, k5: 4, mu: 500, mv: 501, u0: 320, v0: 240}",
            "equidistant",
            (1, 2, 3, 4),
            0,
        ),
        (
            "model_type: PINHOLE_FULL\n"
            "distortion_parameters: {k1: 1, k2: 2, k3: 5, k4: 6, k5: 7, k6: 8, p1: 3, p2: 4}\n"
            "projection_parameters: {fx: 500, fy: 501, cx: 320, cy: 240}",
            "rational_polynomial",
            (1, 2, 3, 4, 5, 6, 7, 8),
            0,
        ),
    ],
)
def test_the_other_models_of_vins_are_read(tmp_path, lines, model, distortion, mirror):
    (tmp_path / "cam.yaml").write_text(f"image_width: 640\nimage_height: 480\n{lines}")
    found = read_calibration(tmp_path / "cam.yaml").left
    assert found.matrix == (500, 0, 320, 0, 501, 240, 0, 0, 1)
    assert (found.model, found.distortion, found.mirror) == (model, distortion, mirror)


def test_the_settings_of_vins_fusion_lead_to_each_cameras_file(tmp_path):
    (tmp_path / "left.yaml").write_text(VINS_CALIBRATION)
    (tmp_path / "vins.yaml").write_text('cam0_calib: "left.yaml"\ncam1_calib: "right.yaml"')
    assert (
        read_calibration(tmp_path / "vins.yaml").left
        == read_calibration(tmp_path / "left.yaml").left
    )
    with pytest.raises(InputError, match=r"cannot read .*right\.yaml"):
        read_calibration(tmp_path / "vins.yaml#cam1")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("PINHOLE", "SCARAMUZZA", "SCARAMUZZA.*PINHOLE"),
        ("PINHOLE", "MEI", "has no gamma1"),
        ("0.05", "big", "big"),
    ],
)
def test_a_bad_vins_calibration_names_the_cause(save, old, new, message):
    with pytest.raises(InputError, match=message):
        read_calibration(save(VINS_CALIBRATION.replace(old, new)))


def test_another_camera_of_a_chain_can_be_named(save):
    calibration = read_calibration(f"{save(KALIBR_CALIBRATION)}#cam1").left
    assert (calibration.matrix[0], calibration.model) == (400, "equidistant")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("image_width", "width", "has no image_width"),
        ("plumb_bob", "double_sphere", "double_sphere"),
        ("500, 0,", "0, 0,", "focal lengths"),
        ("500, 0,", "500,", "9 values"),
        ("camera_matrix", "k", "neither"),
    ],
)
def test_a_bad_calibration_names_the_cause(save, old, new, message):
    with pytest.raises(InputError, match=message):
        read_calibration(save(ROS_CALIBRATION.replace(old, new)))


@pytest.mark.parametrize("header", ["", "x,y\n"])
@pytest.mark.parametrize("row", [",2.5", "#DIV/0!,2.5", "n/a,2.5", "1.5,"])
def test_a_damaged_first_row_is_refused_and_not_dropped(tmp_path, header, row):
    (tmp_path / "p.csv").write_text(f"{header}{row}\n3,4\n5,6\n")
    with pytest.raises(InputError, match=f"line {1 + bool(header)}: . must be a number"):
        read_points(tmp_path / "p.csv")


def test_a_row_of_units_is_passed_over(tmp_path):
    (tmp_path / "p.csv").write_text("x,y\n[px],px\n3,4\n")
    assert read_points(tmp_path / "p.csv").tolist() == [[3, 4]]


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (ROS_CALIBRATION, "distortion_coefficients", "distortion_coeficients", "goes under"),
        (ROS_CALIBRATION, "distortion_coefficients", "D", "goes under"),
        (OPENCV_CALIBRATION, "distortion_coefficients", "distCoeffs", "goes under"),
        (ROS_CALIBRATION, "distortion_model", "distorsion_model", "mean 'distortion_model'"),
        (KALIBR_CALIBRATION, "distortion_coeffs", "distortion_coefs", "goes under"),
        (
            KALIBR_CALIBRATION,
            "  distortion_coeffs: [-0.2, 0.05, 0.001, 0]\n  resolution: [640, 480]",
            "  resolution: [640, 480]\ndistortion_coeffs: [-0.2]",
            "indented",
        ),
        (KALIBR_CALIBRATION, "cam1:", "  timeshift_cam_ium: 0.01\ncam1:", "timeshift_cam_imu"),
        (ORB_SLAM_CALIBRATION, "Camera.k2", "Camera.kk2", "has no distortion camera.k2"),
        (ORB_SLAM_CALIBRATION, "Camera.k3", "Camera_k3", "unknown key"),
        (ROS_CALIBRATION, "-0.2, 0.05", "-0,2, 0,05", "decimals with a point"),
        (KALIBR_CALIBRATION, "-0.2, 0.05, 0.001", "-0,2, 0, 0", "decimals with a point"),
        (KALIBR_CALIBRATION, "500, 501", "500,5, 501", "decimals with a point"),
        (VINS_CALIBRATION, "0.05", "0,05", "decimals with a point"),
        (VINS_CALIBRATION, "fx: 500", "fx: 500,25", "decimals with a point"),
    ],
    ids=range(14),
)
def test_a_slip_in_a_calibration_is_never_read_as_another_lens(tmp_path, text, old, new, message):
    (tmp_path / "a").write_text(text)
    assert read_calibration(tmp_path / "a").left.distortion[0] == -0.2
    (tmp_path / "a").write_text(text.replace(old, new))
    with pytest.raises(InputError, match=message):
        read_calibration(tmp_path / "a")


def test_a_fisheye_may_be_named_under_camera_model(tmp_path):
    text = ROS_CALIBRATION.replace("distortion_model: plumb_bob", "camera_model: equidistant")
    (tmp_path / "a").write_text(text)
    assert read_calibration(tmp_path / "a").left.model == "equidistant"


@pytest.mark.parametrize(
    ("matrix", "words"),
    [
        ("1, 0, 0, 0, 1, 0, 0, 0, 1", "too short"),
        ("1000, 0, 640, 0, 1000, 480, 0, 0, 1", "another resolution"),
        ("250, 0, 160, 0, 250, 120, 0, 0, 1", "another resolution"),
        ("500, 0, 0, 0, 500, 0, 320, 240, 1", "transposed"),
        ("500, 0, 320, 0, 5010, 240, 0, 0, 1", "far apart"),
    ],
)
def test_a_matrix_that_cannot_be_of_its_image_is_doubted(tmp_path, matrix, words):
    (tmp_path / "a").write_text(
        ROS_CALIBRATION.replace("500, 0, 320, 0, 501, 240, 0, 0, 1", matrix)
    )
    with pytest.warns(SensorWarning, match=words):
        create("imm_jv", calibration=tmp_path / "a")
