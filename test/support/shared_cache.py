"""Results that the workers of one test run make once, and then share through files."""

import atexit
import fcntl
import functools
import os
import pickle
import shutil
import tempfile
from pathlib import Path

_VARIABLE = "FEATURE_TRACKER_TEST_CACHE"


def open_for_this_run():
    """Call before the workers start, which inherit the folder."""
    if "PYTEST_XDIST_WORKER" not in os.environ:
        os.environ[_VARIABLE] = tempfile.mkdtemp(prefix="feature_tracker_tests_")
        atexit.register(shutil.rmtree, os.environ[_VARIABLE], ignore_errors=True)


def shared(function):
    """Like `functools.cache`, for a function of plain words whose result can be pickled."""

    @functools.cache
    def cached(*words):
        if _VARIABLE not in os.environ:
            return function(*words)
        name = "-".join(map(str, (function.__name__, *words)))
        with Path(os.environ[_VARIABLE], name).open("a+b") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            if not file.seek(0, os.SEEK_END):
                file.write(pickle.dumps(function(*words)))
            file.seek(0)
            return pickle.load(file)

    return cached
