import numpy as np

from feature_tracker.vision.motion.layers import FieldBasis, find_layers


def test_two_strips_that_move_apart_are_two_layers():
    rng = np.random.default_rng(0)
    points = np.r_[
        rng.uniform((0, 0), (60, 480), (30, 2)), rng.uniform((560, 0), (640, 480), (15, 2))
    ]
    steps = np.repeat([[2.0, 1], [-20, 0]], [30, 15], axis=0)
    layers = find_layers(points, FieldBasis((480, 640)).at(points), steps, np.ones(45))
    assert [layer.members.tolist() for layer in layers] == [list(range(30)), list(range(30, 45))]
