"""A test's own node, and the installed nodes as processes of their own."""

import array
import itertools
import signal
import subprocess
import time
from pathlib import Path

import rclpy
import yaml
from ament_index_python.packages import get_package_prefix
from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import Image

from feature_tracker.io.formats.ros_types import stamp_ns

from support.bags import START_NS, STEP_NS

PATIENCE = 30.0
_NUMBERS = itertools.count()


def stamped(message, index=0, stamp=None):
    stamp = START_NS + index * STEP_NS if stamp is None else stamp
    message.header.stamp.sec, message.header.stamp.nanosec = divmod(stamp, 10**9)
    message.header.frame_id = "optical"
    return message


def image_message(frame, index=0, stamp=None, **changes):
    height, width = frame.shape[:2]
    fields = {
        "height": height,
        "width": width,
        "step": frame.nbytes // height,
        "encoding": "mono8" if frame.ndim == 2 else "bgr8",
        "data": array.array("B", frame.tobytes()),
    }
    return stamped(Image(**fields | changes), index, stamp)


def index_of(message):
    return (stamp_ns(message.header.stamp) - START_NS) // STEP_NS


class Bench:
    """Each bench has a namespace of its own, so that tests cannot hear each other."""

    def __init__(self, folder, namespace=None):
        self.folder = folder
        self.namespace = namespace or f"/bench_{next(_NUMBERS)}"
        self.context = rclpy.Context()
        rclpy.init(args=[], context=self.context)
        self.node = rclpy.create_node("bench", namespace=self.namespace, context=self.context)
        self.executor = SingleThreadedExecutor(context=self.context)
        self.executor.add_node(self.node)
        self.processes = []

    def close(self):
        for process in self.processes:
            process.kill()
            process.wait()
        self.node.destroy_node()
        self.context.try_shutdown()

    def start(self, executable, *remappings, **parameters):
        file = self.folder / f"{executable}.yaml"
        section = {"ros__parameters": {"use_sim_time": False, **parameters}}
        file.write_text(yaml.safe_dump({f"{self.namespace}/{executable}": section}))
        rules = [word for rule in remappings for word in ("-r", rule)]
        return self.run(executable, "--params-file", file, *rules)

    def run(self, executable, *arguments):
        program = Path(get_package_prefix("feature_tracker"), "lib/feature_tracker", executable)
        with (self.folder / "log").open("a") as log:
            command = [program, "--ros-args", "-r", f"__ns:={self.namespace}", *arguments]
            self.processes.append(subprocess.Popen(command, stdout=log, stderr=log))
        return self.processes[-1]

    @property
    def log(self):
        file = self.folder / "log"
        return file.read_text() if file.exists() else ""

    def interrupt(self, process):
        process.send_signal(signal.SIGINT)
        return process.wait(PATIENCE)

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (outcome := condition()):
            assert time.monotonic() < deadline, f"gave up waiting; the nodes said:\n{self.log}"
            self.executor.spin_once(timeout_sec=0.01)
        return outcome

    def pause(self, seconds):
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() > end)

    def listen(self, message_type, topic):
        """Return a list that fills with the topic's messages, once it has a publisher."""
        messages = []
        self.node.create_subscription(message_type, topic, messages.append, 200)
        self.until(lambda: self.node.count_publishers(self.node.resolve_topic_name(topic)))
        return messages

    def publisher(self, message_type=Image, topic="image", reliable=True, **qos):
        """Return a publisher, once someone subscribes to it."""
        reliability = ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT
        profile = QoSProfile(depth=100, reliability=reliability, **qos)
        return self._heard([self.node.create_publisher(message_type, topic, profile)])[0]

    def publishers(self, *topics):
        """Return several at once, each from its type, its topic and perhaps its durability."""
        profiles = [
            QoSProfile(depth=100, durability=(*each, DurabilityPolicy.VOLATILE)[2])
            for each in topics
        ]
        made = zip(topics, profiles, strict=True)
        return self._heard([self.node.create_publisher(*topic[:2], qos) for topic, qos in made])

    def _heard(self, publishers):
        self.until(lambda: all(each.get_subscription_count() for each in publishers))
        self.pause(0.4)  # discovery is not mutual at once
        return publishers

    def feed(self, publisher, messages, answers):
        """Publish each message when the one before has been answered; return the answers."""
        count = len(answers)
        for message in messages:
            publisher.publish(message)
            self.until(
                lambda sent=message: len(answers) > count and answers[-1].header == sent.header
            )
        return answers[count:]

    def call(self, service_type, name, **fields):
        client = self.node.create_client(service_type, name)
        self.until(client.service_is_ready)
        self.pause(0.1)
        future = client.call_async(service_type.Request(**fields))
        self.until(future.done)
        self.node.destroy_client(client)
        return future.result()

    def parameters(self, node, *names):
        values = self.call(GetParameters, f"{node}/get_parameters", names=names).values
        return [parameter_value_to_python(value) for value in values]

    def set_parameter(self, node, name, value):
        parameters = [Parameter(name, value=value).to_parameter_msg()]
        return self.call(SetParameters, f"{node}/set_parameters", parameters=parameters).results[0]

    def diagnosis(self, condition=lambda status: True):
        """Return the next diagnostic status of this namespace that meets the condition."""
        arrays = self.listen(DiagnosticArray, "/diagnostics")

        def find():
            own = (s for a in arrays for s in a.status if s.name.startswith(f"{self.namespace}/"))
            return next(filter(condition, own), None)

        return self.until(find)


def values_of(status):
    return {item.key: float(item.value) for item in status.values}
