"""Random articulated models, and trackers run over puppets."""

import numpy as np

import feature_tracker as ft
from feature_tracker.geometry.prismatic import PrismaticModel

from support.scenes import run


def random_model(rng, links=6):
    """A tree with some fixed lengths and one link that turns with another; and its state."""
    parents = np.array([rng.integers(-1, link) for link in range(links)])
    turns_with = np.append(np.arange(links - 1), 1)
    joints = rng.uniform(25, 75, (links + 1, 2))
    model = PrismaticModel(parents, turns_with, rng.random(links) < 0.3, joints)
    return model, model.states(joints)


def follow_puppet(puppet, frames=None, **parameters):
    frames = frames or list(puppet.scene.frames())
    return run(ft.create("figure", **parameters), frames, puppet.joints(0))


def joint_errors(results, puppet):
    """Frames x joints, in pixels."""
    return np.array(
        [
            [np.linalg.norm(result.joints[name] - true) for name, true in puppet.joints(k).items()]
            for k, result in enumerate(results)
        ]
    )


def joints_table(joints):
    return "".join(f"{name},{x},{y}\n" for name, (x, y) in joints.items())
