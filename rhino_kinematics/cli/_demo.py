"""`rhino demo`: the main job on the emulator."""

import argparse

from rhino_kinematics.cli._ros_options import add_network_option, prepare_ros
from rhino_kinematics.cli._supervisor import supervise
from rhino_kinematics.settings._launch import demo_nodes

_INTERRUPTED = 130


def configure(parser: argparse.ArgumentParser) -> None:
    """Add the options."""
    add_network_option(parser)


def run(options: argparse.Namespace) -> int:
    """The status is 0 only if every check held."""
    prepare_ros(options)
    status = supervise(demo_nodes())
    return _INTERRUPTED if status is None else status
