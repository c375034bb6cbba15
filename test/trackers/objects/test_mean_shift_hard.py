"""Targets that change their shape, leave, grow, fade and have twins. HOSTILE_RUNS=300 fuzzes."""

import os

import cv2
import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.evaluation.object_scenes import toy
from feature_tracker.geometry.boxes import overlap

from support.scenes import poster, run

SEEDS = range(3)


def floor(seed=0):
    return poster(seed, 480, 300) // 3 + np.array([90, 80, 30], np.uint8)


def with_things(image, thing, *corners):
    image = image.copy()
    for x, y in np.rint(corners).astype(int):
        image[y : y + thing.shape[0], x : x + thing.shape[1]] = thing
    return image


def rag(image, rng, centre, radii, colour=(60, 70, 230)):
    """Return the image with a red shape that is new in every frame, and that shape's box."""
    angles = np.linspace(0, 2 * np.pi, 9, endpoint=False) + rng.uniform(0, 7)
    points = centre + radii * np.c_[np.cos(angles), np.sin(angles)] * rng.uniform(0.55, 1, (9, 1))
    points = np.rint(points).astype(np.int32)
    return cv2.fillPoly(image.copy(), [points], colour), np.array(cv2.boundingRect(points), float)


def follow(frames, box, **parameters):
    return run(ft.create("mean_shift", **parameters), frames, tuple(box))


def overlaps(results, boxes):
    return overlap(np.array([track.box for track in results]), np.array(boxes, float))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_box_fits_a_target_that_flaps_and_stretches(seed):
    rng, ground = np.random.default_rng(seed), floor(seed)
    radii = 30 * np.exp(np.outer(0.6 * np.sin(np.arange(50) / 6), (1, -1)))
    frames, boxes = zip(
        *(rag(ground, rng, (90 + 6 * k, 150), radii[k]) for k in range(50)), strict=True
    )
    fitted, plain = (follow(frames, boxes[0], silhouette=on) for on in (True, False))
    assert np.mean([track.visible for track in fitted]) > 0.9
    assert overlaps(fitted, boxes).mean() > max(0.62, overlaps(plain, boxes).mean() + 0.1)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_target_that_returns_elsewhere_with_another_shape_is_found(seed):
    rng, ground = np.random.default_rng(seed), floor(seed)
    before = [rag(ground, rng, (70, 70), np.array([36, 20])) for _ in range(10)]
    after = [rag(ground, rng, (390, 220), np.array([14, 30])) for _ in range(10)]
    frames = [*(frame for frame, _ in before), *[ground] * 40, *(frame for frame, _ in after)]
    results = follow(frames, before[0][1])
    assert not any(track.visible for track in results[10:50])
    assert results[-1].visible
    assert overlap(results[-1].box, after[-1][1]) > 0.5


@pytest.mark.parametrize("seed", SEEDS)
def test_the_box_keeps_up_with_growth_of_seven_percent_a_frame(seed):
    ground, thing = floor(seed), poster(seed + 5, 240, 160)
    sizes = np.rint(np.outer(1.07 ** np.arange(26), (36, 24))).astype(int)
    boxes = np.c_[(240, 150) - sizes // 2, sizes]
    frames = [
        cv2.cvtColor(
            with_things(ground, cv2.resize(thing, box[2:], interpolation=cv2.INTER_AREA), box[:2]),
            cv2.COLOR_BGR2GRAY,
        )
        for box in boxes
    ]
    assert overlaps(follow(frames, boxes[0]), boxes)[-1] > 0.75


@pytest.mark.parametrize("seed", SEEDS)
def test_the_filter_and_the_assignment_keep_the_target_from_a_twin_that_crosses_in_front(seed):
    ground, thing = floor(seed), poster(seed + 5, 44, 44)
    frames = [with_things(ground, thing, (60 + 4 * k, 120), (340 - 4 * k, 134)) for k in range(60)]
    both = follow(frames, (60, 120, 44, 44))[-1]
    assert both.visible
    assert overlap(both.box, np.array([296, 120, 44, 44])) > 0.7
    for part in "kalman", "distractors":
        without = follow(frames, (60, 120, 44, 44), **{part: False})[-1]
        assert overlap(without.box, np.array([296, 120, 44, 44])) == 0


@pytest.mark.parametrize("pace", [0, 2])
@pytest.mark.parametrize("apart", [55, 200])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_twin_that_was_in_view_all_along_is_not_taken_for_the_hidden_target(seed, apart, pace):
    ground, thing = floor(seed), toy(np.random.default_rng(seed), 40, 40)
    frames = [
        with_things(ground, thing, (80 + apart + pace * k, 150), *[(80, 140)] * (not 15 <= k < 65))
        for k in range(75)
    ]
    results = follow(frames, (80, 140, 40, 40))
    assert not any(track.visible for track in results[15:65])
    assert results[-1].visible
    assert overlap(results[-1].box, np.array([80, 140, 40, 40])) > 0.7


@pytest.mark.parametrize("grey", [False, True])
@pytest.mark.parametrize("manner", ["fades", "slips behind"])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_background_is_not_learnt_in_place_of_a_target_that_goes_slowly(seed, manner, grey):
    ground, thing, frames = poster(seed, 480, 300), toy(np.random.default_rng(seed), 40, 40), []
    for k in range(90):
        frame = with_things(ground, thing, (100 + 1.5 * k, 130))
        if manner == "fades":
            share = np.clip((k - 15) / 25, 0, 1)
            frame = cv2.addWeighted(frame, 1 - share, ground, share, 0)
        else:
            frame[:, 160:] = ground[:, 160:]
        frames.append(cv2.cvtColor(frame, cv2.COLOR_BGR2GRAY) if grey else frame)
    results = follow(frames, (100, 130, 40, 40))
    assert all(track.visible for track in results[:15])
    assert not any(track.visible for track in results[45:])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(int(os.environ.get("HOSTILE_RUNS", "8"))))
def test_results_stay_sound_through_any_frames_with_any_box(seed):
    rng = np.random.default_rng(seed)
    width, height = rng.choice([8, 40, 200, 480]), rng.choice([8, 60, 300])
    size = np.exp(rng.uniform(0, np.log([1.5 * width, 1.5 * height])))
    box = (*(rng.uniform(0, 1, 2) * (width - 1, height - 1) - size / 2), *size)
    first = floor(seed)[:height, :width].copy()
    cv2.rectangle(first, np.rint(box).astype(int), (60, 70, 230), cv2.FILLED)
    kinds = [
        first,
        first[::-1, ::-1],
        0 * first,
        first[..., 0],
        rng.integers(0, 256, first.shape, np.uint8),
    ]
    frames = [first, *(kinds[k] for k in rng.integers(0, 5, 6).repeat(4))]
    options = {
        "color_space": str(rng.choice(["joint", "joint", "grey", "hsv"])),
        "bins": int(rng.choice([2, 16, 32])),
    }
    for track in follow(frames, box, **options):
        assert np.isfinite(track.box).all()
        assert (track.box[2:] > 0).all()
        assert 0 <= track.quality <= 1
        assert np.linalg.eigvalsh(track.covariance).min() > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_a_rigid_target_is_kept_when_the_light_changes_its_colours(seed):
    ground, thing = floor(seed), poster(seed + 5, 44, 44)
    frames = [with_things(ground, thing, (60 + 3 * k, 120)) for k in range(40)]
    frames[15:] = [(frame * (0.35, 0.5, 0.7)).astype(np.uint8) for frame in frames[15:]]
    last = follow(frames, (60, 120, 44, 44))[-1]
    assert last.visible
    assert overlap(last.box, np.array([177, 120, 44, 44])) > 0.7


@pytest.mark.parametrize("frames_to_turn", [6, 12])
@pytest.mark.parametrize("sense", [1, -1])
def test_a_thin_plain_target_is_kept_through_a_quarter_turn_by_camshift(sense, frames_to_turn):
    rng, frames = np.random.default_rng(0), []
    for k in range(30):
        angle = sense * 90 * np.clip((k - 4) / frames_to_turn, 0, 1)
        body = cv2.ellipse(np.zeros((240, 320)), ((100 + 3 * k, 120), (70, 12), angle), 1, -1)
        frames.append((60 + 80 * body + rng.normal(0, 2, body.shape)).astype(np.uint8))
    truth = np.array(cv2.boundingRect(body.astype(np.uint8)), float)
    turned, plain = (
        follow(frames, (65, 114, 70, 12), **off)[-1] for off in ({}, {"iterations": 0})
    )
    assert turned.visible
    assert overlap(turned.box, truth) > 0.6 > 0.3 > overlap(plain.box, truth)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_small_target_is_not_claimed_on_the_thin_trees_that_it_has_passed(seed):
    rng = np.random.default_rng(seed)
    ground, lorry, frames = floor(seed), poster(seed + 5, 11, 8), []
    trees = np.flatnonzero(rng.random(40) < 0.6) + 130
    for k in range(110):
        frames.append(with_things(ground, lorry, (95 + k, 150)))
        frames[-1][120:180, trees] = ground[120:180, trees] // 2
    results = follow(frames, (95, 150, 11, 8))
    fits = overlaps(results, [(95 + k, 150, 11, 8) for k in range(110)])
    visible = np.array([track.visible for track in results])
    assert visible[:20].all()
    assert (visible & (fits < 0.1)).sum() <= 3


def test_another_thing_of_the_same_shape_is_not_taken_for_a_target_that_has_left():
    ground = floor()

    def with_figure(colour, x):
        image = cv2.ellipse(ground.copy(), ((x, 150), (30, 50), 0), colour, -1)
        return cv2.circle(image, (x, 128), 7, (20, 20, 20), -1)

    frames = [with_figure((60, 40, 200), 100)] * 10 + [ground] * 20
    results = follow(frames + [with_figure((170, 170, 255), 200)] * 15, (85, 120, 30, 55))
    assert not any(track.visible for track in results[10:])


@pytest.mark.parametrize(
    ("fixed", "kept"), [("adapt_size", np.prod), ("adapt_aspect", lambda size: size[0] / size[1])]
)
def test_the_size_or_the_aspect_can_be_held(fixed, kept):
    thing = poster(5, 240, 160)
    frames = [
        with_things(floor(), cv2.resize(thing, (40 + 2 * k, 40)), (200 - k, 100)) for k in range(15)
    ]
    held, free = (follow(frames, (200, 100, 40, 40), **{fixed: on})[-1] for on in (False, True))
    assert kept(held.box[2:]) == pytest.approx(kept((40, 40)))
    assert kept(free.box[2:]) > 1.15 * kept((40, 40))
