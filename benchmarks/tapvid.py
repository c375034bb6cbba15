"""The point trackers on real video, with points given as they appear and TAP-Vid's scores."""

import measure  # isort: split

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import peers
from comparison import Case, compare
from sequences import point_videos

import feature_tracker as ft
from feature_tracker.evaluation.tapvid import first_sightings, tapvid_scores
from feature_tracker.runtime.methods import methods_for


@dataclass
class Queried:
    """Gives a tracker each frame's new points. The target is a dict of frame to points."""

    tracker: object

    def start(self, image, stamp, queries):
        self.queries, self.frame = queries, 0
        return self.tracker.start(image, stamp, queries.get(0, np.zeros((0, 2))))

    def update(self, image, stamp):
        result, self.frame = self.tracker.update(image, stamp), self.frame + 1
        if self.frame in self.queries:
            places = self.queries[self.frame]
            result = with_new_points(result, self.tracker.add_points(places), places)
        return result


def with_new_points(result, ids, places):
    """The frame's result came before these points were given; the scores need to see them begin."""
    new = {"ids": ids, "positions": places, "status": np.full(len(ids), ft.Status.NEW)}
    columns = {
        name: np.concatenate([old, new.get(name, np.zeros((len(ids), *old.shape[1:])))])
        for name, old in vars(result).items()
    }
    return replace(result, **columns)


def cases(options):
    for name, frames, truth in point_videos(options.videos, options.frames):
        size = frames[0].shape[1::-1]
        rows = first_sightings(truth)
        places = truth.positions[rows].clip(0, np.subtract(size, 1))
        queries = {k: places[truth.frames[rows] == k] for k in set(truth.frames[rows].tolist())}

        def score(results, truth=truth, size=size):
            scores, curves = tapvid_scores(dict(enumerate(results)), truth, size)
            return scores | {"calibration": curves[-1]}

        yield Case(frames, queries, score, name=name)


def queried(make, *arguments, **parameters):
    return Queried(make(*arguments, **parameters))


if __name__ == "__main__":
    parser = measure.parser(__doc__)
    parser.add_argument("videos", type=Path, help="tapvid_davis.pkl, or a folder of sequences")
    parser.add_argument("--frames", type=int, help="take only so many of each")
    parser.add_argument("--ablation", action="store_true", help="also without running templates")
    options = parser.parse_args()
    ours = partial(queried, ft.create, replenish=False)
    makers = {
        "optical flow": partial(queried, peers.OpticalFlow),
        "dense flow": partial(queried, peers.DenseFlow),
        **{f"`{method}`": partial(ours, method) for method in methods_for("points")},
    }
    if options.ablation:
        makers |= measure.without_each(partial(ours, "imm_jv"), ["running_templates"])
    columns = ["avg_jaccard", "position", "occlusion", "far_claims", "in_95"]
    compare(makers, cases(options), columns, options.save)
