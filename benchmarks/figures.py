"""figure beside joints carried by dense optical flow."""

import measure  # isort: split

from functools import partial

import numpy as np
import peers
from comparison import Case, compare
from sequences import find_sequences

import feature_tracker as ft
from feature_tracker.core.names import plain_name
from feature_tracker.evaluation.figure_metrics import JointComparison
from feature_tracker.evaluation.figure_scenes import walker
from feature_tracker.io.formats.truth import read_joint_truth


def case(frames, names, truth, name=""):
    def score(results):
        positions = np.array([[result.joints[joint] for joint in names] for result in results])
        covariances = np.array(
            [[result.covariances[joint] for joint in names] for result in results]
        )
        comparison = JointComparison(names, positions, covariances, truth)
        return comparison.scores() | {"calibration": comparison.curves()[-1]}

    return Case(frames, dict(zip(names, truth[0], strict=True)), score, name=name)


def cases(folder):
    if folder:
        for sequence in find_sequences(folder):
            truth = read_joint_truth(sequence.truth_file)
            names = list(map(plain_name, truth.names))
            yield case(sequence.frames(), names, truth.positions, sequence.name)
        return
    for seed, period in enumerate((20, 25, 30, 35, 40)):
        puppet = walker(seed, count=2 * period, period=period)
        truth = np.array([list(puppet.joints(k).values()) for k in range(2 * period)])
        yield case(list(puppet.scene.frames()), list(puppet.joints(0)), truth)


if __name__ == "__main__":
    options, ours = measure.sequence_parser(__doc__).parse_args(), partial(ft.create, "figure")
    makers = {"dense flow": peers.DenseFlowJoints, "`figure`": ours}
    if options.ablation:
        parts = (
            "limb_hypotheses",
            "optical_flow",
            "color",
            "silhouette",
            "robust",
            "depth_order",
            "length_limits",
        )
        makers |= measure.without_each(ours, parts)
    else:
        makers["`figure`, one mode"] = partial(ours, modes=1)
        makers["`figure`, paper"] = partial(ours, preset="paper")
        makers["`figure`, paper, one mode"] = partial(ours, preset="paper", modes=1)
    compare(makers, cases(options.sequences), ["pck", "pck_ends", "in_95"], options.save)
