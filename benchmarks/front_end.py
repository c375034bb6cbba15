"""imm_jv beside an OpenCV front end, on EuRoC, KITTI odometry or TUM RGB-D as downloaded."""

import measure  # isort: split

from functools import partial
from pathlib import Path

from comparison import Case, compare
from drives import read_drive
from front_end_peer import FrontEnd
from front_end_scores import depth_scores, structure_scores

import feature_tracker as ft

MAKERS = {
    "OpenCV front end": FrontEnd,
    "`imm_jv`": partial(ft.create, "imm_jv", max_tracks=150, min_distance=20),
}
COLUMNS = {
    None: ["good", "lasting", "wrong", "path_mm", "in_95"],
    "gyro": ["good", "lasting", "wrong", "path_mm", "in_95"],
    "right": ["right_good", "right_wrong", "path_mm"],
    "depth": ["steady", "astray"],
}


def cases(options):
    sensor = options.sensor
    for folder in options.folders:
        drive = read_drive(folder, options.start, options.frames, options.every)
        if sensor and sensor not in drive.sensors:
            raise SystemExit(f"{folder} has no {sensor}")
        yield Case(
            drive.frames,
            None,
            partial(depth_scores if sensor == "depth" else structure_scores, drive=drive),
            name=drive.name,
            stamps=drive.stamps,
            inputs={sensor: drive.sensors[sensor]} if sensor else {},
            parameters={"calibration": drive.calibration},
        )


if __name__ == "__main__":
    parser = measure.parser(__doc__)
    parser.add_argument("folders", type=Path, nargs="+", help="one for each sequence")
    parser.add_argument("--sensor", choices=["right", "depth", "gyro"], help="give it to both")
    parser.add_argument("--start", type=int, default=0, help="the first frame")
    parser.add_argument("--frames", type=int, default=300, help="how many to read")
    parser.add_argument("--every", type=int, default=1, help="track only every so many")
    options = parser.parse_args()
    compare(MAKERS, cases(options), COLUMNS[options.sensor], options.save, runs=5)
