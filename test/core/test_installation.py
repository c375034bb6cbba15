import subprocess
import sys

import pytest

from feature_tracker.core.installation import require_fitting_kernels


@pytest.mark.parametrize(
    ("built", "numpy"), [((2, 11), "1.26.4"), ((2, 12), "2.0.0"), ((3, 0), "2.4")]
)
def test_kernels_that_fit_their_numpy_are_taken(built, numpy):
    assert require_fitting_kernels(built, numpy) is None


def test_an_old_pybind11_under_numpy_2_is_refused_with_both_remedies():
    with pytest.raises(ImportError, match=r"pybind11 2\.11.*NumPy 2\.1.*numpy<2.*pybind11>=2\.12"):
        require_fitting_kernels((2, 11), "2.1.0")


def test_importing_the_package_makes_the_check():
    program = """
import importlib, feature_tracker
from feature_tracker.core import installation
installation.require_fitting_kernels.__defaults__ = (2, 11), "2.1.0"
importlib.reload(feature_tracker)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "ImportError: feature_tracker was built with pybind11 2.11" in done.stderr
