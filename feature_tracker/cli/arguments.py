"""The command line's grammar."""

import argparse
import re
from pathlib import Path
from typing import NoReturn

from feature_tracker import __version__
from feature_tracker.cli import evaluate, parameters, track
from feature_tracker.core.errors import InputError, ParameterError
from feature_tracker.io.formats.paths import expanded_path
from feature_tracker.runtime.methods import methods_for
from feature_tracker.runtime.settings import KINDS

_SENSOR_TOPICS = {"right": "right camera", "depth": "depth", "imu": "IMU"}
_MORE_FORMATS = {"object": ", .txt (MOTChallenge)", "odometry": ", .tum, .kitti or .txt (KITTI)"}


class _Parser(argparse.ArgumentParser):
    """Raises the package's own error, where argparse would exit."""

    def __init__(self, prog: str, description: str | None = None, **_: object) -> None:
        # An abbreviation that works today would break when a later flag shares its start.
        super().__init__(prog, description=description, allow_abbrev=False)
        # A box that starts left of the image, -5,0,40,40, is a value and not an unknown flag.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise ParameterError(f"{message} (see {self.prog} --help)")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="feature-tracker", description="Track things in videos, folders and bags."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    points = _tracking_command(commands, "points", "find and track points")
    points.add_argument("--points", metavar="FILE", help="track just these x,y points")

    objects = _tracking_command(commands, "object", "track boxes or planes")
    for flag, name, form, text in [
        ("--box", "boxes", "X,Y,W,H", "an object in the first frame; may be repeated"),
        ("--corners", "corners", "X,Y,...", "the four corners of a plane; may be repeated"),
        ("--seed", "seeds", "X,Y", "a pixel from which to grow an object; may be repeated"),
    ]:
        objects.add_argument(flag, dest=name, action="extend", nargs="+", metavar=form, help=text)
    objects.add_argument(
        "--auto",
        action="store_true",
        help="track the largest thing that moves before a still camera",
    )

    objects.add_argument(
        "--detections",
        metavar="FILE",
        help="a detector's boxes: MOTChallenge text, CSV, or a topic of the bag",
    )
    objects.add_argument(
        "--fixed-frame", metavar="FRAME", help="place objects in this frame of a bag's TF"
    )
    objects.add_argument(
        "--poses", type=_path, metavar="FILE", help="place objects by this path: TUM, KITTI or CSV"
    )
    objects.add_argument(
        "--poses-frame",
        default="",
        metavar="FRAME",
        help="whose path that is; by default the top static frame above the camera",
    )

    figure = _tracking_command(commands, "figure", "track an articulated figure")
    figure.add_argument(
        "--joints", metavar="FILE", help="name,x,y of every joint in the first frame"
    )
    figure.add_argument(
        "--skeleton", metavar="FILE", help="a file, or human (default), human19, arm"
    )

    odometry = _tracking_command(commands, "odometry", "estimate the path, from stereo or depth")
    odometry.add_argument(
        "--plot", type=_path, metavar="FILE", help="draw the path from above, as PNG, SVG or PDF"
    )

    command = commands.add_parser("evaluate", help="compare tracks or a path with the truth")
    command.add_argument("tracks", type=_path, help="tracks or a path from this command")
    command.add_argument(
        "truth", type=_path, help="table of true points, boxes, corners, joints or poses"
    )
    command.add_argument(
        "--plot", type=_path, metavar="FILE", help="write the curves as PNG, SVG or PDF"
    )
    command.add_argument("--id", help="which object to score, if there are several")
    command.add_argument(
        "--tapvid",
        type=_image_size,
        metavar="WxH",
        help="score points as TAP-Vid does, in images of this size",
    )
    command.add_argument(
        "--mot", action="store_true", help="score many objects and their ids, with TrackEval"
    )
    command.add_argument("--json", action="store_true", help="print the scores as JSON")
    command.add_argument("--force", action="store_true", help="replace an existing plot")
    command.set_defaults(run=evaluate.run)

    command = commands.add_parser("parameters", help="list a method's parameters")
    command.add_argument("method")
    command.set_defaults(run=parameters.run)
    return parser


def _tracking_command(
    commands: "argparse._SubParsersAction[_Parser]", kind: str, summary: str
) -> argparse.ArgumentParser:
    command = commands.add_parser(kind, help=summary, description=summary)
    add = command.add_argument
    add(
        "input",
        type=_path,
        help="video, image folder, dataset, ROS 2 bag (folder, .mcap, .db3) or ROS 1 .bag",
    )
    add("--method", help=f"{', '.join(methods_for(kind))}; the first is the default")
    add(
        "-o",
        "--output",
        type=_path,
        metavar="FILE",
        help=f".csv, .jsonl{_MORE_FORMATS.get(kind, '')} or .mcap; default: CSV on standard output",
    )
    add("--video", type=_path, metavar="FILE", help="write an overlay video (.mp4, .avi)")
    add("--config", type=_path, metavar="YAML", help="a node's parameter file")
    add(
        "-p",
        dest="values",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="set a parameter, such as preset=paper",
    )
    add("--topic", default="", help="the image topic of a bag")
    for name, what in _SENSOR_TOPICS.items():
        if f"use_{name}" in KINDS[kind].parameters.declarations():
            add(f"--{name}", metavar="TOPIC", help=f"a bag's {what}, if its name does not tell")
    add("--fps", type=float, help="use this frame rate instead of the input's stamps")
    add(
        "--calibration",
        metavar="FILE",
        help="ROS, Kalibr, VINS or ORB-SLAM file, in place of the input's own",
    )
    add("--force", action="store_true", help="replace existing output files")
    command.set_defaults(run=track.run, kind=kind)
    return command


def _path(text: str) -> Path:
    try:
        return expanded_path(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def _image_size(text: str) -> tuple[int, int]:
    if not (found := re.fullmatch(r"\s*([1-9]\d{0,5})\s*[xX,]\s*([1-9]\d{0,5})\s*", text)):
        raise argparse.ArgumentTypeError(f"expected a size such as 854x480, not '{text}'")
    return int(found[1]), int(found[2])
