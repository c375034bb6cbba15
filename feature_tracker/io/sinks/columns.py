"""Reports as columns, for CSV and JSON Lines. Columns are only ever added to, never renamed."""

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np

from feature_tracker.core.arrays import Floats
from feature_tracker.core.results import FigureTrack, Odometry, PointTracks, Status
from feature_tracker.io.formats.track_files import CORNER_COLUMNS
from feature_tracker.io.sinks.report import Report

_STATUS_NAMES = [status.name for status in Status]

_SPATIAL_COVARIANCES = "var_x_m", "cov_xy_m", "cov_xz_m", "var_y_m", "cov_yz_m", "var_z_m"
_STATE_AXES = "x", "y", "z", "vx", "vy", "vz"
_STATE_COVARIANCES = tuple(
    f"world_var_{row}" if row == column else f"world_cov_{row}_{column}"
    for row, column in combinations_with_replacement(_STATE_AXES, 2)
)

Columns = dict[str, Sequence[int | float | str | None]]
"""One value per track in each; None where there is none."""


def columns(report: Report) -> Columns:
    points, normalized = report.points, report.normalized
    table: Columns = {
        "id": list(report.result.joints)
        if isinstance(report.result, FigureTrack)
        else points.ids.tolist(),
        **_fixed(("x", "y"), points.positions),
        **_fixed(("vx", "vy"), points.velocities),
        **_covariances(("var_x", "cov_xy", "var_y"), points.covariances),
        "quality": points.quality.round(4).tolist(),
        "status": [_STATUS_NAMES[status] for status in points.status],
        "age": points.age.tolist(),
        **_own_columns(report),
    }
    calibrated = {
        **_fixed(("norm_x", "norm_y"), normalized.positions, 7),
        **_covariances(("norm_var_x", "norm_cov_xy", "norm_var_y"), normalized.covariances),
    }
    valid = normalized.valid.tolist()
    for name, values in calibrated.items():
        table[name] = [value if ok else None for value, ok in zip(values, valid, strict=True)]
    if "right" in report.sensors and not isinstance(report.result, tuple):
        table |= _fixed(("right_x", "right_y"), points.right_positions)
        table |= _covariances(
            ("right_var_x", "right_cov_xy", "right_var_y"), points.right_covariances
        )
    if report.is_spatial:
        table |= _fixed(("x_m", "y_m", "z_m"), points.points_3d, 6)
        table |= _covariances(_SPATIAL_COVARIANCES, points.covariances_3d, digits=10)
    if report.detected and isinstance(report.result, tuple):
        table["label"] = [track.label for track in report.result]
        table["score"] = [track.score for track in report.result]
    if report.is_spatial and isinstance(report.result, tuple):
        states = np.array([[*t.world_position, *t.world_velocity] for t in report.result])
        covariances = np.reshape([track.world_covariance for track in report.result], (-1, 6, 6))
        table |= _fixed(tuple(f"world_{axis}" for axis in _STATE_AXES), states, 6)
        table |= _covariances(_STATE_COVARIANCES, covariances, digits=10)
    return table


def _own_columns(report: Report) -> Columns:
    if isinstance(report.result, PointTracks | Odometry):
        return {"tqi": report.points.tqi.round(3).tolist()}
    if isinstance(report.result, FigureTrack):
        figure = report.result
        return _fixed(
            ("angle",), np.array([figure.angles.get(name, np.nan) for name in figure.joints])
        )
    return {
        **_fixed(("w", "h"), np.array([track.box[2:] for track in report.result])),
        **_fixed(CORNER_COLUMNS, np.array([track.corners for track in report.result])),
    }


def _fixed(names: tuple[str, ...], values: Floats, decimals: int = 4) -> Columns:
    rows = values.reshape(-1, len(names)).round(decimals).T.tolist()
    return {
        name: [None if math.isnan(value) else value for value in row]
        for name, row in zip(names, rows, strict=True)
    }


def _covariances(names: tuple[str, ...], matrices: Floats, digits: int = 7) -> Columns:
    # Significant digits, not decimals: a variance that rounds to zero cannot be inverted.
    entries = matrices[(slice(None), *np.triu_indices(matrices.shape[1]))].T.tolist()
    return {
        name: [None if math.isnan(value) else float(f"{value:.{digits}g}") for value in row]
        for name, row in zip(names, entries, strict=True)
    }
