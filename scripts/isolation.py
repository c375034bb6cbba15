"""Keeps the nodes of the demo, the tests and the benchmarks from ever reaching a robot."""

import os


def stay_on_this_machine(first_domain: int) -> None:
    """Call before any node starts. The domain is one of 40 from the first on."""
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    # Workers of one test run each need a domain, since /tf and /clock are in no namespace.
    worker = os.environ.get("PYTEST_XDIST_WORKER", "").removeprefix("gw")
    number = os.getppid() + int(worker) if worker else os.getpid()
    os.environ["ROS_DOMAIN_ID"] = str(first_domain + number % 40)
    os.environ.pop("ROS_STATIC_PEERS", None)
    os.environ.pop("ROS_DISCOVERY_SERVER", None)
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
