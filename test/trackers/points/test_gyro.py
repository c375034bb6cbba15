import warnings
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import feature_tracker as ft
from feature_tracker.filters.gyro import integrate
from feature_tracker.geometry.camera import camera_of

from support.rooms import MOUNT, RIGS, STEP, joined, recorded

pytestmark = pytest.mark.filterwarnings("error::feature_tracker.SensorWarning")
BIAS = np.array([0.03, -0.05, 0.06])


def shaken():
    return recorded("raw", shaken=True)


def lasting(results):
    """Return the sightings a frame of tracks that are ten frames old and within a pixel."""
    truths = camera_of(RIGS["raw"].left).pixels(np.concatenate(shaken().truths(results)))
    exact = np.linalg.norm(joined(results, "positions") - truths, axis=1) < 1
    return np.sum(exact & joined(results, "visible") & (joined(results, "age") >= 10)) / len(
        results
    )


@cache
def without_gyro(method="imm_jv"):
    return lasting(shaken().track(method=method))


def changed(change):
    return [np.c_[rows[:, 0], change(rows[:, 1:])] for rows in shaken().gyro]


@pytest.mark.parametrize("method", ["imm_jv", "conditional_linear", "particle"])
def test_points_that_a_shake_took_out_of_view_come_back(method):
    scene = shaken()
    results = scene.track(method=method, gyro=changed(lambda rates: rates + BIAS))
    assert lasting(results) > 1.25 * without_gyro(method)
    first, lens = results[0], camera_of(scene.room.calibration.left)
    points, gone, back = scene.room.points(0, first.positions), set(), set()
    for tracks, stamp in zip(results, scene.stamps, strict=True):
        truths = lens.pixels(scene.room.carried(points, 0, stamp))
        gone |= set(first.ids[(np.abs(truths - (200, 150)) > (215, 165)).any(axis=1)])
        for key, place in zip(
            tracks.ids[tracks.visible], tracks.positions[tracks.visible], strict=True
        ):
            if key in gone and np.linalg.norm(place - truths[key]) < 1:
                back.add(key)
    assert len(gone) > 20
    assert len(back) > 0.6 * len(gone)


def test_the_bias_is_found_while_the_camera_travels():
    scene = recorded("raw")
    tracker = ft.create("imm_jv", calibration=scene.room.calibration)
    for image, stamp, rows in zip(scene.left, scene.stamps, scene.gyro, strict=True):
        tracker.update(image, stamp, gyro=rows + (0, *BIAS))
    np.testing.assert_allclose(
        MOUNT.T @ tracker._tracker._state._gyro.filter.bias, BIAS, atol=0.015
    )


def test_the_time_shift_is_applied():
    scene, late = shaken(), 0.07
    gyro = [rows + (late, 0, 0, 0) for rows in scene.gyro]
    shifted = replace(scene.room.calibration, time_shift=scene.room.calibration.time_shift + late)
    np.testing.assert_allclose(
        joined(scene.track(gyro=gyro, options={"calibration": shifted}), "positions"),
        joined(scene.track("gyro"), "positions"),
        atol=0.1,
    )


FAULTS = {
    "wrongly mounted": (lambda: changed(lambda rates: rates[:, [1, 2, 0]]), "disagrees"),
    "reversed": (lambda: changed(np.negative), "disagrees"),
    "saturated": (lambda: changed(lambda rates: rates.clip(-1, 1)), "disagrees"),
    "in degrees": (lambda: changed(np.degrees), "disagrees"),
    "stuck": (lambda: changed(np.zeros_like), "disagrees"),
    "stamped late": (
        lambda: [
            shaken().room.gyro(t - 2 * STEP, t - STEP) + (STEP, 0, 0, 0) for t in shaken().stamps
        ],
        "disagrees",
    ),
    "arriving late": (lambda: [[], [], *shaken().gyro[:-2]], "gaps"),
    "absent": (lambda: [[]] * len(shaken().gyro), "gaps"),
    "NaN": (lambda: changed(lambda rates: rates * np.nan), "NaN"),
    "on another clock": (lambda: [rows + (1e9, 0, 0, 0) for rows in shaken().gyro], "clock"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_gyro_is_named_and_no_worse_than_none(fault):
    make, cause = FAULTS[fault]
    with pytest.warns(ft.SensorWarning, match=cause) as caught:
        results = shaken().track(gyro=make())
    assert len(caught) == 1
    assert lasting(results) >= 0.95 * without_gyro()


def test_samples_that_repeat_come_out_of_order_or_are_nan_now_and_then_still_serve():
    def untidy(rows):
        return np.concatenate([rows[::-1], rows[:3], rows[:1] * np.nan, rows[:1] - (5, 0, 0, 0)])

    scene = shaken()
    np.testing.assert_equal(
        joined(scene.track(gyro=list(map(untidy, scene.gyro))), "positions"),
        joined(scene.track("gyro"), "positions"),
    )


def test_a_gyro_that_agrees_again_is_taken_again():
    scene = shaken()
    tracker = ft.create("imm_jv", calibration=scene.room.calibration)
    images, faults = [*scene.left, *scene.left[-2::-1]], []
    forth = np.concatenate(scene.gyro) - (scene.room.calibration.time_shift, 0, 0, 0)
    back = (2 * scene.stamps[-1], 0, 0, 0) - forth[::-1]
    rows = np.concatenate([forth * (1, -1, -1, -1), back]) + (
        scene.room.calibration.time_shift,
        0,
        0,
        0,
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for k, image in enumerate(images):
            tracker.update(image, k * STEP, gyro=rows[np.abs(rows[:, 0] - k * STEP) < STEP])
            faults.append(bool(tracker._tracker.faults))
    assert faults[len(scene.left) - 1]
    assert not faults[-1]


def test_rates_about_changing_axes_are_composed_and_not_added():
    times = np.linspace(0, 0.4, 81)
    rates = np.stack([np.cos(6 * times), np.sin(6 * times), 0 * times + 0.2], axis=1)
    exact = Rotation.identity()
    for step in (rates[1:] + rates[:-1]) * 0.0025:
        exact = exact * Rotation.from_rotvec(step)
    assert np.abs(rates[1:].sum(axis=0) * 0.005 - exact.as_rotvec()).max() > 0.02
    np.testing.assert_allclose(integrate(times, rates), exact.as_rotvec(), atol=3e-3)


def test_a_saturated_gyro_is_left_out_from_its_first_pinned_step():
    with pytest.warns(ft.SensorWarning, match="saturated"):
        results = shaken().track(gyro=changed(lambda rates: rates.clip(-0.8, 0.8)))
    np.testing.assert_allclose(joined(results, "positions"), joined(shaken().track(), "positions"))
