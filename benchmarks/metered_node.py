"""The point tracker's node, which on SIGUSR1 prints the CPU time that it has spent, and on what."""

import json
import signal
import sys
import time

import measure  # noqa: F401  # isort: split

from feature_tracker.ros.nodes import point_tracker
from feature_tracker.trackers.base import Tracker

spent = {"frames": 0, "library": 0.0}
update = Tracker.update


def metered_update(tracker, frame):
    began = time.thread_time()
    result = update(tracker, frame)
    spent["library"] += time.thread_time() - began
    spent["frames"] += 1
    return result


def report(*_):
    totals = {"node": time.thread_time(), "process": time.process_time()}
    print(json.dumps(spent | totals), flush=True)


if __name__ == "__main__":
    Tracker.update = metered_update
    signal.signal(signal.SIGUSR1, report)
    sys.exit(point_tracker.main())
