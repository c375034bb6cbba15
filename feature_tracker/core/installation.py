"""The check that the compiled kernels fit the NumPy that they run with."""

import numpy as np

from feature_tracker import _native


def require_fitting_kernels(
    pybind11_version: tuple[int, int] = _native.pybind11_version,
    numpy_version: str = np.__version__,
) -> None:
    """Raise an `ImportError` for a pair in which the kernels would silently return garbage."""
    if pybind11_version < (2, 12) and int(numpy_version.split(".")[0]) >= 2:
        raise ImportError(
            "feature_tracker was built with pybind11 {}.{}, ".format(*pybind11_version)
            + f"which misreads the arrays of NumPy {numpy_version}. Either go back to NumPy 1 "
            "(pip install 'numpy<2'), or run pip install 'pybind11>=2.12', delete the build "
            "folder, and build again with: colcon build --cmake-args "
            "-Dpybind11_DIR=$(python3 -m pybind11 --cmakedir)"
        )
