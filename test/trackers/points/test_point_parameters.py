"""Every parameter of every point method changes the output."""

from functools import cache

import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.evaluation import natural_scenes
from feature_tracker.evaluation.scene import Sheet
from feature_tracker.runtime.methods import methods_for

from support.rooms import recorded
from support.scenes import corners_of, gliding, pan, poster, run

HALF_MASK = np.broadcast_to(np.arange(320) < 160, (240, 320))
SSD, LOCAL = {"measurement": "ssd"}, {"dynamics": "local", "max_tracks": 12}
CHANGES = {
    "max_tracks": 20,
    "min_distance": 35.0,
    "replenish": False,
    "even_coverage": False,
    "audition": False,
    "corner_quality": 0.3,
    "max_coast": 0.05,
    "coast_young": True,
    "max_coast_given": 0.05,
    "reject_outliers": False,
    "max_disparity": 0.02,
    "depth_noise": 0.03,
    "mask": HALF_MASK,
    "invert_mask": True,
    "equalize": True,
    "scale": 0.7,
    "seed": 1,
    "min_correlation": 0.99,
    "search_radius": 0.0,
    "fit_blur": False,
    "refresh_patches": False,
    "running_templates": False,
    "flow_links": False,
    "max_drift": 0.02,
    "filter": "kalman_fast",
    "association": "nearest",
    "process_noise_slow": 10.0,
    "process_noise_fast": 1e6,
    "switch_probability": 0.4,
    "initial_speed": 5.0,
    "gate": 1.0,
    "miss_cost": 3.0,
    "corner_noise": 3.0,
    "virtual_measurements": True,
    "tqi_confidence": 0.6,
    "scene_motion": False,
    "local_flow": False,
    "dynamics": "dominant",
    "process_noise": 2.0,
    "process_noise_high": 0.5,
    "motion_radius": 30.0,
    "significance": 1e-9,
    "registration_sigma": 0.0,
    "particles": 20,
    "hypotheses": 1,
    "proposal": "bootstrap",
    "motion_cell": 1.0,
    "resample_below": 0.0,
}
"""A value for each parameter that is not its default."""
CONDITIONS = {
    "invert_mask": {"mask": HALF_MASK},
    "association": {"preset": "paper", "max_tracks": 300},
    "corner_noise": {"measurement": "corner"},
    "motion_radius": LOCAL,
    "motion_cell": LOCAL,
    "significance": SSD,
    "registration_sigma": SSD,
    "hypotheses": SSD,
}
"""The settings under which a parameter applies, where the defaults are not among them."""
DRAWS_NUMBERS = {"imm_jv": {"virtual_measurements": True}, "particle": {}}
"""The settings under which a method uses its seed. `conditional_linear` draws no numbers."""


@cache
def films():
    """Return a jerky pan with an occluder and dark frames, and an animal that bends."""
    occluder = Sheet(poster(1, 70, 300), gliding((-16, 0), (330, 120)))
    scene = pan(30, (2.5, 0.8), front=[occluder], noise=3.0, shutter=0.5)
    jerky = [scene.frame(k) for k in (*range(9), *range(14, 20))]
    jerky[7:9] = [0 * frame for frame in jerky[7:9]]
    animal = [frame[40:280, :320] for frame in natural_scenes.animal(count=8).frames()]
    return {"jerky": jerky, "animal": animal}


def tracked(method, film, options):
    if film == "room":
        return recorded().track("right", "depth", method=method, options=options)
    frames = films()[film]
    tracker = ft.create(method, **{"max_tracks": 50} | options)
    return run(tracker, frames, corners_of(frames[0], 8))


@cache
def tracked_by_default(method, film):
    return tracked(method, film, {})


def differ(some, others):
    return any(
        not np.array_equal(values, vars(other)[name], equal_nan=True)
        for one, other in zip(some, others, strict=True)
        for name, values in vars(one).items()
    )


@pytest.mark.parametrize(
    ("method", "name"),
    [
        (method, name)
        for method in methods_for("points")
        for name in type(ft.create(method).parameters).declarations()
        if name != "seed" or method in DRAWS_NUMBERS
    ],
)
def test_a_parameter_changes_the_output(method, name):
    base = DRAWS_NUMBERS[method] if name == "seed" else CONDITIONS.get(name, {})
    changes = CHANGES | {"measurement": "corner" if method == "imm_jv" else "ssd"}
    assert any(
        differ(
            tracked(method, film, base) if base else tracked_by_default(method, film),
            tracked(method, film, base | {name: changes[name]}),
        )
        for film in (["room"] if name in ("max_disparity", "depth_noise") else films())
    )
