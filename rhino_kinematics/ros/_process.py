"""The life of a node's process."""

from collections.abc import Callable, Sequence

import rclpy
from rclpy.utilities import remove_ros_args

from rhino_kinematics._errors import InvalidInput, quoted
from rhino_kinematics.ros._node import ConfiguredNode
from rhino_kinematics.ros._spinning import Spinner, start_context


def run_node(
    make_node: Callable[[], ConfiguredNode], arguments: Sequence[str], wait: Callable[[], object]
) -> int:
    """Run a node until `wait` returns, and give the process's status."""
    start_context(None, arguments)
    try:
        for word in remove_ros_args(["rhino", *arguments])[1:]:
            raise InvalidInput(
                f"unknown argument {quoted(word)}: give parameters as --ros-args -p name:=value"
            )
        node = make_node()
        spinner = Spinner(node)
        try:
            wait()
        finally:
            # The motors first: nothing that ROS does on its way out may delay them.
            node.close()
            spinner.close()
            node.destroy_node()
        return int(node.failed)
    finally:
        rclpy.try_shutdown()
