"""A detector's runs from a topic of a bag, whichever of the known types the topic has."""

import struct
from collections.abc import Iterator

from rosbags.serde import SerdeError

from feature_tracker.core.detections import DetectorRun
from feature_tracker.core.errors import InputError
from feature_tracker.io.formats.message_types import types_with
from feature_tracker.io.sources.bags.storage import StorageFile
from feature_tracker.io.sources.detections import DETECTOR_TYPES, run_of, unknown_type
from feature_tracker.io.sources.recording import Warn


def detector_runs(files: list[StorageFile], topic: str, warn: Warn) -> list[DetectorRun]:
    """Skip the messages that are damaged. Raise an `InputError` if none can be read."""
    outcomes = [outcome for file in files for outcome in _read(file, topic)]
    runs = [outcome for outcome in outcomes if isinstance(outcome, DetectorRun)]
    for fault in (outcome for outcome in outcomes if isinstance(outcome, str)):
        if not runs:
            raise InputError(f"{topic}: {fault}")
        warn(f"skipped a message on {topic}: {fault}")
    return runs


def _read(file: StorageFile, topic: str) -> Iterator[DetectorRun | str]:
    """Yield each message's run, or else what is wrong with it."""
    kinds = [kind for name, kind in file.counts if name == topic]
    stores = {
        kind: types_with(kind, file.definitions.get(kind, ""))
        for kind in kinds
        if kind in DETECTOR_TYPES
    }
    if not stores:
        yield from map(unknown_type, kinds)
        return
    for _, kind, _, data in file.records([topic]):
        if (store := stores.get(kind)) is None:
            yield unknown_type(kind)
            continue
        try:
            message = (store.deserialize_ros1 if file.is_ros1 else store.deserialize_cdr)(
                data, kind
            )
            yield run_of(message, kind)
        except InputError as error:
            yield str(error)
        except (SerdeError, ValueError, AssertionError, IndexError, struct.error):
            yield f"it is not a valid {kind}, or is of a version whose fields the bag does not list"
