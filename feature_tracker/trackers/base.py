"""The calls that every tracker answers, and the checks that come before any change of state."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from typing import Generic, TypeVar

from feature_tracker.association.ids import IdSource
from feature_tracker.core.errors import ImageError, StampError
from feature_tracker.core.frame_set import FrameSet
from feature_tracker.core.parameters import Parameters
from feature_tracker.trackers.clock import Clock
from feature_tracker.vision.regions.depths import unit_fault

ParametersT = TypeVar("ParametersT", bound=Parameters)
ResultT = TypeVar("ResultT")
ParametersT_co = TypeVar("ParametersT_co", bound=Parameters, covariant=True)
ResultT_co = TypeVar("ResultT_co", covariant=True)


class TrackerState(ABC, Generic[ParametersT_co, ResultT_co]):
    """All that a method knows from one `start` to the next. `__init__` takes the first frame."""

    def __init__(self, parameters: ParametersT_co) -> None:
        self._parameters = parameters

    @property
    def faults(self) -> dict[str, str]:
        """What is wrong with the other sensors at present: a sentence for each cause."""
        return {}

    def configure(self, changes: Mapping[str, object]) -> None:
        self._parameters = self._parameters.changed_live(changes)

    @abstractmethod
    def update(self, frame: FrameSet, dt: float) -> None:
        """Track into a frame that is `dt` seconds after the last."""

    @abstractmethod
    def result(self) -> ResultT_co:
        """Return the tracks as of the latest frame."""


class Tracker(ABC, Generic[ParametersT_co, ResultT_co]):
    """Checks each frame set, and hands it to the method's state. Ids outlive that state."""

    def __init__(self, parameters: ParametersT_co) -> None:
        self._parameters = parameters
        self._ids = IdSource()
        self._state: TrackerState[ParametersT_co, ResultT_co] | None = None
        self._time, self._clock = 0.0, Clock()
        self._shape: tuple[int, ...] = ()
        self._depth_fault = ""

    @property
    def parameters(self) -> ParametersT_co:
        return self._parameters

    @property
    def faults(self) -> dict[str, str]:
        """Why sensors are not believed as of the latest frame: a sentence for each cause."""
        faults = self._state.faults if self._state else {}
        return faults | {"depth": self._depth_fault} if self._depth_fault else faults

    @property
    def has_begun(self) -> bool:
        """Whether the next frame continues a run, and does not start one."""
        return self._state is not None

    def configure(self, **changes: object) -> None:
        """Change parameters between frames. Those that are not marked live are refused."""
        self._parameters = self._parameters.changed_live(changes)
        if self._state is not None:
            self._state.configure(changes)

    def start(self, frame: FrameSet, target: object = None) -> ResultT_co:
        """Forget all tracks and begin on this frame."""
        frame = self._believed(frame.checked())
        self._state = self._begin(frame, target)
        self._time, self._clock, self._shape = frame.time, Clock(), frame.image.shape[:2]
        return self._completed(self._state.result(), frame, None)

    def update(self, frame: FrameSet) -> ResultT_co:
        """Track into the next frame. Before any `start`, this is `start` without a target."""
        if self._state is None:
            return self.start(frame, self._restart_target())
        frame = frame.checked()
        self._check_follows(frame)
        frame = self._believed(frame)
        self._state.update(frame, dt := self._clock.step(frame.time - self._time))
        self._time = frame.time
        return self._completed(self._state.result(), frame, dt)

    def reset(self) -> None:
        """Forget all tracks. Their ids are not used again."""
        self._state = None

    def continue_ids_of(self, other: "Tracker[Parameters, object]") -> None:
        """Draw ids from the same source as `other`, so that the two never share one."""
        self._ids.join(other._ids)

    @abstractmethod
    def _begin(self, frame: FrameSet, target: object) -> TrackerState[ParametersT_co, ResultT_co]:
        """Return a new state. A bad target must be refused before any id is taken."""

    def _restart_target(self) -> object:
        return None

    def _completed(self, result: ResultT_co, frame: FrameSet, dt: float | None) -> ResultT_co:  # type: ignore[misc]
        """Let a subclass add to the method's result. `dt` is None on the first frame of a run."""
        return result

    def _believed(self, frame: FrameSet) -> FrameSet:
        if frame.depth is None:
            return frame
        self._depth_fault = unit_fault(frame.depth)
        return replace(frame, depth=None) if self._depth_fault else frame

    def _check_follows(self, frame: FrameSet) -> None:
        if (shape := frame.image.shape[:2]) != self._shape:
            raise ImageError(
                f"the image is {shape[1]} x {shape[0]} but tracking began at "
                f"{self._shape[1]} x {self._shape[0]}; call start or reset first"
            )
        if frame.time <= self._time:
            raise StampError(
                f"the stamp {frame.time!r} is not later than the last one, {self._time!r}; "
                "drop this frame, or call start or reset if time has jumped"
            )
