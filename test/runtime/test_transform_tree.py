import numpy as np
import pytest

from feature_tracker.core.errors import TransformError
from feature_tracker.core.transforms import Transform
from feature_tracker.geometry.poses import pose_of
from feature_tracker.io.sources.transforms import transform_of
from feature_tracker.runtime.transform_tree import TransformTree

A, B, C = (pose_of(vector) for vector in np.random.default_rng(0).normal(size=(3, 6)))
S = 10**9


@pytest.fixture
def warnings():
    return []


@pytest.fixture
def tree(warnings):
    tree = TransformTree(lambda cause, text: warnings.append(text))
    mounts = ("/base", "link", A), ("link", "/optical", B), ("base", "imu", C)
    tree.add(transform_of(*mount) for mount in mounts)
    return tree


def panned(angle, seconds):
    return transform_of("base", "link", pose_of(np.array([angle, 0, 0, 0, 0, angle])), seconds * S)


def test_a_lookup_goes_up_and_down_the_tree_whatever_the_slashes(tree):
    np.testing.assert_allclose(tree.lookup("base", "optical", 0), A @ B, atol=1e-12)
    np.testing.assert_allclose(
        tree.lookup("optical", "imu", 5), np.linalg.inv(A @ B) @ C, atol=1e-12
    )
    assert (tree.lookup("unknown", "unknown", 0) == np.eye(4)).all()


def test_a_missing_transform_names_both_frames_and_their_roots(tree):
    with pytest.raises(TransformError, match=r"'base_link' and 'optical'.*leads up to 'base'"):
        tree.lookup("base_link", "optical", 0)


def test_the_static_root_ends_at_a_moving_frame_and_under_odom(tree):
    assert (tree.static_root("optical", "odom"), tree.static_root("x", "odom")) == ("base", "x")
    for stamp in None, 5:
        tree.add([transform_of("odom" if stamp is None else "world", "base", A, stamp)])
        assert tree.static_root("optical", "odom") == "base"


def test_a_moving_frame_is_interpolated_and_held_at_its_ends(tree):
    tree.add([panned(0.0, 10), panned(1.0, 12), panned(3.0, 13)])
    for seconds, angle in (9, 0), (11.5, 0.75), (12, 1), (99, 3):
        expected = pose_of(np.array([angle, 0, 0, 0, 0, angle]))
        np.testing.assert_allclose(tree.lookup("base", "link", seconds * S), expected, atol=1e-9)


def test_history_is_bounded_and_starts_anew_when_time_goes_back(tree):
    tree.add(panned(seconds / 100, seconds) for seconds in range(100))
    assert tree.lookup("base", "link", 0)[0, 3] == pytest.approx(0.89)
    tree.add([panned(0.5, 3)])
    assert tree.lookup("base", "link", 95 * S)[0, 3] == pytest.approx(0.5)


@pytest.mark.parametrize(
    "transform",
    [
        Transform("base", "link", (np.nan, 0, 0), (0, 0, 0, 1)),
        Transform("base", "link", (0, 0, 0), (0, 0, 0, 0)),
        Transform("", "link", (0, 0, 0), (0, 0, 0, 1)),
        Transform("link", "/link", (0, 0, 0), (0, 0, 0, 1)),
    ],
)
def test_a_malformed_transform_is_named_and_changes_nothing(tree, warnings, transform):
    tree.add([transform])
    assert f"to '{transform.child}' is ignored" in warnings[0]
    np.testing.assert_allclose(tree.lookup("base", "link", 0), A, atol=1e-12)


def test_a_loop_in_the_tree_ends_every_search(tree):
    tree.add([transform_of("optical", "base", A)])
    assert tree.static_root("optical", "odom") == "base"
    with pytest.raises(TransformError):
        tree.lookup("optical", "elsewhere", 0)
