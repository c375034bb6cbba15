"""The point tracker as a ROS node: two cameras at once, and ten minutes of faults."""

import measure  # isort: split

import argparse
import array
import os
import sys
import tempfile
import time
from pathlib import Path

sys.path += [str(Path(__file__).parents[1] / folder) for folder in ("test", "scripts")]

from sensor_msgs.msg import Image

from feature_tracker.evaluation.point_scenes import point_scenes
from feature_tracker.msg import PointTracks

from isolation import stay_on_this_machine
from support.ros import Bench, image_message, index_of, stamped

FRAMES = list(point_scenes(size=(752, 480), count=60)["tree"].frames())


def at_30_hz(bench, count):
    began = time.monotonic()
    for k, frame in zip(range(count), measure.to_and_fro(FRAMES), strict=False):
        bench.pause(began + k / 30 - time.monotonic())
        yield k, frame


def cameras(bench):
    names, count = ("left", "right"), 900
    for name in names:
        bench.start("point_tracker", f"__node:={name}", f"image:={name}/image")
    heard = [bench.listen(PointTracks, f"{name}/tracks") for name in names]
    publishers = [bench.publisher(topic=f"{name}/image") for name in names]
    for k, frame in at_30_hz(bench, count):
        for publisher in publishers:
            publisher.publish(image_message(frame, k))
    bench.pause(1.0)
    for name, messages in zip(names, heard, strict=True):
        print(f"{name}: {len(set(map(index_of, messages)))} of {count} frames tracked")


def faulty(frame, k):
    """One message in a hundred is bad; the bag loops each minute, and changes size halfway."""
    index = k % 1800
    faults = [
        {"data": array.array("B", bytes(99))},
        {"step": 0},
        {"encoding": "rainbow"},
        {"index": index - 3},
        {"index": index + 10**6},
        {"index": index - 1},
        {"stamp": 0},
    ]
    if k % 1000 == 25:
        return stamped(Image(), index)
    fault = faults[k // 100 % len(faults)] if k % 100 == 50 else {}
    return image_message(
        frame[:400, :600] if 900 <= index < 1000 else frame, **{"index": index} | fault
    )


def soak(bench):
    process = bench.start("point_tracker")
    heard, camera = bench.listen(PointTracks, "point_tracker/tracks"), bench.publisher()
    for k, frame in at_30_hz(bench, 18_000):
        camera.publish(faulty(frame, k))
        if k % 1800 == 1799:
            memory = measure.resident_megabytes(process.pid)
            print(f"minute {k // 1800 + 1}: {memory:.1f} MB, {len(heard)} answers", flush=True)
            heard.clear()
            bench.node.destroy_publisher(camera)  # the camera restarts, with the other reliability
            camera = bench.publisher(reliable=k // 1800 % 2 == 1)
    print(f"exit status {bench.interrupt(process)}, {bench.log.count('Traceback')} tracebacks")


if __name__ == "__main__":
    tasks = {task.__name__: task for task in (cameras, soak)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=tasks)
    task = tasks[parser.parse_args().task]
    stay_on_this_machine(first_domain=60)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["ROS_LOG_DIR"] = folder
        bench = Bench(Path(folder))
        try:
            task(bench)
        finally:
            bench.close()
