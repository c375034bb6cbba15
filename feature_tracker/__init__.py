"""Visual odometry, and tracking of points, objects and figures, with honest covariances.

The names below are the public interface. Subpackages are internal, apart from
`feature_tracker.ros.conversions` and the generated messages.
"""

import pkgutil

# Run from the source root, this folder hides the installed one, which alone has the compiled
# kernels and the generated messages. Extending the path finds them all the same.
__path__ = pkgutil.extend_path(__path__, __name__)

from feature_tracker.core.calibration import Calibration
from feature_tracker.core.errors import (
    ImageError,
    InputError,
    OutputError,
    ParameterError,
    SensorWarning,
    StampError,
    TargetError,
    TrackerError,
)
from feature_tracker.core.installation import require_fitting_kernels as _require_fitting_kernels
from feature_tracker.core.results import (
    FigureTrack,
    Hypothesis,
    ObjectTrack,
    Odometry,
    PointTracks,
    Status,
)
from feature_tracker.io.formats.calibration import read_calibration
from feature_tracker.runtime.library import create

_require_fitting_kernels()

__version__ = "0.1.0"

__all__ = [
    "Calibration",
    "FigureTrack",
    "Hypothesis",
    "ImageError",
    "InputError",
    "ObjectTrack",
    "Odometry",
    "OutputError",
    "ParameterError",
    "PointTracks",
    "SensorWarning",
    "StampError",
    "Status",
    "TargetError",
    "TrackerError",
    "create",
    "read_calibration",
]
