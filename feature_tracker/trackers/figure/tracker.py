"""Cham and Rehg, "A Multiple Hypothesis Approach to Figure Tracking": one frame, step by step."""

import numpy as np

from feature_tracker.association.ids import IdSource
from feature_tracker.association.lifecycle import Lifecycle
from feature_tracker.core.arrays import Floats, Pixels, lengths
from feature_tracker.core.errors import TargetError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.results import FigureTrack, Hypothesis, Status
from feature_tracker.geometry.covariances import symmetrised
from feature_tracker.geometry.prismatic import PrismaticModel
from feature_tracker.trackers.base import Tracker, TrackerState
from feature_tracker.trackers.figure import tuning
from feature_tracker.trackers.figure.limb_search import LimbSearch
from feature_tracker.trackers.figure.parameters import FigureParameters
from feature_tracker.trackers.figure.search import Modes, ModeSearch, WholePoseSearch
from feature_tracker.trackers.figure.skeleton import Skeleton
from feature_tracker.trackers.figure.templates import LinkTemplates
from feature_tracker.vision.image.pyramid import inside
from feature_tracker.vision.regions.figure_view import FigureColours, FigureView


class FigureTracker(Tracker[FigureParameters, FigureTrack]):
    """Follows one figure of a given skeleton."""

    def __init__(self, parameters: FigureParameters, skeleton: Skeleton) -> None:
        super().__init__(parameters)
        self._skeleton = skeleton

    def _begin(self, frame: FrameSet, target: object) -> "FigureState":
        joints = self._skeleton.positions(target)
        return FigureState(frame.image, joints, self._skeleton, self._parameters, self._ids)


class FigureState(TrackerState[FigureParameters, FigureTrack]):
    """A figure's model, its templates and colours, and the modes of its pose."""

    def __init__(
        self,
        image: Pixels,
        joints: Floats,
        skeleton: Skeleton,
        parameters: FigureParameters,
        ids: IdSource,
    ) -> None:
        super().__init__(parameters)
        self._skeleton, self._rng = skeleton, np.random.default_rng(parameters.seed)
        self._model = model = _checked_model(skeleton, joints, image)
        self._widths = np.array([link.width for link in skeleton.links]) * model.longest_path()
        depths = np.array([link.depth for link in skeleton.links])
        self._templates = LinkTemplates(model, self._widths, depths, parameters)
        self._joints, state = joints, model.states(joints)
        self._colourful = parameters.color and image.ndim == 3
        self._colours, self._seen_view = FigureColours(), self._view(image)
        self._modes = Modes(state[None], np.ones(1), np.zeros((model.dofs, model.dofs)))
        self._learn_afresh(self._seen_view)
        self._search = self._search_from_rest()
        self._velocities, self._travel = np.zeros_like(joints), np.zeros(len(joints))
        self._life, self._likeness = Lifecycle(ids), 1.0
        self._is_followed, self._correlation = True, 1.0
        """Between the templates and the image, in the last frame in which the figure was seen."""

    def update(self, frame: FrameSet, dt: float) -> None:
        image = frame.image
        if self._life.status == Status.LOST:
            self._life.record_rest()
            return
        if self._colourful and image.ndim == 2:
            # The camera has gone grey, as some do at night; the last view seen is learnt again.
            self._colourful, self._colours = False, FigureColours()
            self._learn_afresh(self._seen_view.without_colour())
        view = self._view(image)
        view.finish(self._colours.membership)
        modes = self._search.advance(view, dt, self._parameters)
        state, joints = modes.states[0], self._model.joints(modes.states[0])
        visibility = self._templates.register(view, 1, modes.states[:1], 0).visibility[0]
        self._likeness = self._templates.likeness(view, state, visibility)
        has_left = bool(inside(joints, image).mean() < tuning.LEAST_INSIDE)
        correlation = self._templates.correlation(view, state, visibility)
        span = self._life.unseen_time + dt
        if has_left or not self._is_plausible(view, state, visibility, dt):
            self._life.record_miss(dt, self._parameters.max_coast, hopeless=has_left)
            self._velocities, self._search = 0 * self._velocities, self._search_from_rest()
            self._is_followed = False
            return
        self._velocities = (joints - self._joints) / (dt if self._is_followed else span)
        self._travel += lengths(joints - self._joints)
        self._joints, self._modes, self._is_followed = joints, modes, True
        if self._shows_pattern(view, state, visibility, correlation):
            self._correlation, self._seen_view = correlation, view
            self._life.record_hit()
            self._learn(view, state, visibility)
        else:
            self._life.record_miss(dt, self._parameters.max_coast)

    def _is_plausible(self, view: FigureView, state: Floats, visibility: Floats, dt: float) -> bool:
        """Whether a pose is worth following: it has the figure's colours, and is no distractor."""
        if self._likeness < tuning.LEAST_LIKENESS:
            return False
        return not (self._parameters.min_contrast and self._is_twin(view, state, visibility, dt))

    def _shows_pattern(
        self, view: FigureView, state: Floats, visibility: Floats, correlation: float
    ) -> bool:
        """Whether the image repeats the templates' edges, so that the figure counts as visible.

        The background lacks them once a figure has left, but so does a fast figure that is blurred.
        Such a pose is therefore still followed, though it is neither claimed nor learnt.
        """
        least = self._parameters.min_contrast
        return not least or (
            correlation >= tuning.MIN_KEPT_CORRELATION * self._correlation
            and self._templates.contrast(view, state, visibility) >= least
        )

    def _is_twin(self, view: FigureView, state: Floats, visibility: Floats, dt: float) -> bool:
        """What already stood there while the figure was seen elsewhere is someone else."""
        templates = self._templates
        leap = np.median(lengths(self._model.joints(state) - self._joints - dt * self._velocities))
        if leap < tuning.LEAP * templates.size * templates.scale:
            return False
        clear = visibility * templates.clear_of(state, self._modes.states[0])
        then, now = (templates.contrast(v, state, clear) for v in (self._seen_view, view))
        enough = clear.sum() > tuning.LEAST_CLEAR * visibility.sum()
        return bool(
            enough and now > self._parameters.min_contrast and then > tuning.TWIN_SHARE * now
        )

    def _search_from_rest(self) -> ModeSearch:
        """Return a search that starts at the last pose that was seen."""
        state = self._modes.states[0]
        if self._parameters.limb_hypotheses:
            return LimbSearch(self._templates, self._rng, state, self._seen_view)
        return WholePoseSearch(self._templates, self._rng, state)

    def _learn_afresh(self, view: FigureView) -> None:
        state = self._modes.states[0]
        self._learn_colours(view, 1.0)
        view.finish(self._colours.membership)
        visibility = self._templates.register(view, 0, state[None], 0).visibility[0]
        self._templates.learn(view, state, visibility, 1.0)

    def _learn(self, view: FigureView, state: Floats, visibility: Floats) -> None:
        if rate := self._parameters.learning_rate:
            self._templates.learn(view, state, visibility, rate)
            self._learn_colours(view, rate * tuning.COLOUR_PACE)
        self._templates.rescale(state)

    def _view(self, image: Pixels) -> FigureView:
        size = self._templates.size * self._templates.scale
        return FigureView(
            image, self._joints, tuning.VIEW_MARGIN * size, size / tuning.VIEW_SIZE, self._colourful
        )

    def _learn_colours(self, view: FigureView, rate: float) -> None:
        if self._parameters.silhouette:
            links = np.stack([self._joints[self._model.parents + 1], self._joints[1:]], axis=1)
            self._colours.learn(view, links, self._widths * self._templates.scale, rate)

    def _unseen_errors(self) -> Floats:
        """Return, per joint, the standard deviation of what registration cannot know of."""
        size, (best, worst) = self._templates.size * self._templates.scale, tuning.DRIFT_SIGMAS
        drift = (
            best
            + (worst - best) * (1 - self._likeness)
            + tuning.UNSEEN_SPEED * self._life.unseen_time
        )
        return drift * size + np.minimum(tuning.SLIP_SHARE * self._travel, tuning.MOST_SLIP * size)

    def result(self) -> FigureTrack:
        skeleton, model, modes = self._skeleton, self._model, self._modes
        order = [skeleton.tree_order.index(name) for name in skeleton.joints]

        def named(rows: Floats) -> dict[str, Floats]:
            return dict(zip(skeleton.joints, rows[order], strict=True))

        poses = model.joints(modes.states)
        offsets, jacobian = poses - poses[0], model.jacobian(modes.states[0])
        covariances = jacobian @ modes.covariance @ jacobian.swapaxes(1, 2)
        covariances += np.einsum("m,mji,mjk->jik", modes.weights, offsets, offsets)
        covariances += self._unseen_errors()[:, None, None] ** 2 * np.eye(2)
        angles = (model.angles(modes.states[0]) + np.pi) % (2 * np.pi) - np.pi
        return FigureTrack(
            joints=named(self._joints),
            velocities=named(self._velocities),
            covariances=named(symmetrised(covariances)),
            angles={
                link.end: angle for link, angle in zip(skeleton.links, angles.tolist(), strict=True)
            },
            parents={link.end: link.start for link in skeleton.links},
            quality=self._likeness if self._life.status <= Status.TRACKED else 0.0,
            status=self._life.status,
            age=self._life.age,
            hypotheses=tuple(
                Hypothesis(named(pose), weight)
                for pose, weight in zip(poses, modes.weights.tolist(), strict=True)
            ),
        )


def _checked_model(skeleton: Skeleton, joints: Floats, image: Pixels) -> PrismaticModel:
    links, names = skeleton.links, skeleton.tree_order
    height, width = image.shape[:2]
    for name, joint in zip(names, joints, strict=True):
        if not inside(joint, image, -max(width, height)):
            raise TargetError(
                f"the joint '{name}' at ({joint[0]:g}, {joint[1]:g}) is far outside "
                f"the {width} x {height} image"
            )
    if inside(joints, image).mean() < tuning.LEAST_INSIDE:
        raise TargetError(
            f"most joints are outside the {width} x {height} image; they must be in pixels"
        )
    model = PrismaticModel(
        parents=np.array([names.index(link.start) - 1 for link in links]),
        turns_with=np.array([names.index(link.rigid_with or link.end) - 1 for link in links]),
        fixed=np.array([link.fixed_length for link in links]),
        joints=joints,
    )
    if model.longest_path() < tuning.SMALLEST_SIZE:
        raise TargetError(
            f"the figure is under {tuning.SMALLEST_SIZE:g} pixels long; joints must be in pixels"
        )
    return model
