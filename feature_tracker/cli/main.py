"""The entry point: bad input ends in one line and status 2."""

import os
import signal
import sys
from collections.abc import Sequence

import cv2

from feature_tracker.cli.arguments import build_parser
from feature_tracker.core.errors import TrackerError

BAD_INPUT, INTERRUPTED, BROKEN_PIPE = 2, 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    _silence_opencv()
    for number in (signal.SIGTERM, signal.SIGHUP):  # so that partial files are cleared away
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)
    try:
        options = build_parser().parse_args(arguments)
        options.run(options)
    except TrackerError as error:
        print(f"feature-tracker: error: {' '.join(str(error).splitlines())}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print("feature-tracker: error: the input needs more memory than is free", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("feature-tracker: interrupted; no file was written", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has had enough, as `head` does. Python would complain once more at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    return 0


def _silence_opencv() -> None:
    """Its complaints about a bad file would only bury ours."""
    logging = getattr(cv2.utils, "logging", cv2)  # moved in OpenCV 4.13
    getattr(logging, "setLogLevel", lambda level: None)(0)
