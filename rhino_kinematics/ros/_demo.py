"""The demo: a simulated overhead camera names places on the table, and the emulated arm visits them."""

import math
from collections.abc import Sequence

import numpy as np
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PoseStamped
from sensor_msgs.msg import JointState
from std_msgs.msg import Header, String
from tf2_msgs.msg import TFMessage

from rhino_kinematics.camera._target import point_text
from rhino_kinematics.kinematics import XR3
from rhino_kinematics.kinematics._poses import Array, invert, pose_from_rpy
from rhino_kinematics.motion._links import BASE_LINK
from rhino_kinematics.ros._connection import Connection
from rhino_kinematics.ros._graph import DRIVER_STATE_TOPIC, LATCHED, LATCHED_HISTORY, TRUTH_TOPIC
from rhino_kinematics.ros._messages import pose_message, transform_message
from rhino_kinematics.settings._launch import DEMO_ARGUMENTS

_PREFIX = DEMO_ARGUMENTS["tf_prefix"]
_OPTICAL_FRAME = _PREFIX + "camera_optical_frame"
_BASE_FROM_CAMERA = pose_from_rpy((0.3, 0, 0.8), (math.pi, 0, 0))
_MARKERS = ((0.25, 0.15, 0.1, 0.4), (0.35, 0.05, 0.05, 0.0), (0.3, -0.12, 0.03, -0.5))
_TOO_FAR = (0.6, 0.1, 0.05, 0.0)
_ALLOWED_ERROR = 0.0015  # m
_PATIENCE = 40.0  # s


def run_demo(arguments: Sequence[str]) -> int:
    """Returns 0 if every check held."""
    with Connection("rhino_demo", DEMO_ARGUMENTS["namespace"], arguments) as connection:
        demo = _Demo(connection)
        checks = [*(demo.visit(marker) for marker in _MARKERS), demo.refused(_TOO_FAR)]
    print("Every check held." if all(checks) else "FAILED", flush=True)
    return 0 if all(checks) else 1


class _Demo:
    def __init__(self, connection: Connection) -> None:
        self._connection, node = connection, connection.node
        self._states: list[String] = []
        self._statuses: list[DiagnosticStatus] = []
        self._truths: list[JointState] = []
        connection.subscribe(String, DRIVER_STATE_TOPIC, self._states.append, LATCHED)
        connection.subscribe(DiagnosticStatus, "target_status", self._statuses.append, LATCHED_HISTORY)
        connection.subscribe(JointState, TRUTH_TOPIC, self._truths.append, 1)
        self._targets = node.create_publisher(PoseStamped, "target_pose", 1)
        mount = transform_message(
            _PREFIX + BASE_LINK, _OPTICAL_FRAME, _BASE_FROM_CAMERA, self._header().stamp
        )
        node.create_publisher(TFMessage, "/tf_static", LATCHED).publish(TFMessage(transforms=[mount]))
        connection.wait_for(lambda: any(s.data == "ready" for s in self._states), _PATIENCE, "homing")
        connection.wait_for(
            lambda: self._targets.get_subscription_count() > 0, _PATIENCE, "the kinematics node"
        )

    def visit(self, marker: Sequence[float]) -> bool:
        result, message = self._show(marker)
        self._truths.clear()
        self._connection.wait_for(lambda: bool(self._truths), _PATIENCE, "the emulator")
        angles: Array = np.array(self._truths[-1].position[:5])
        error = float(np.linalg.norm(XR3().forward(angles)[:3, 3] - marker[:3]))
        print(f"{message}; angles {np.degrees(angles).round(1)}, error {error * 1e3:.2f} mm", flush=True)
        return result == "reached" and error <= _ALLOWED_ERROR

    def refused(self, marker: Sequence[float]) -> bool:
        result, message = self._show(marker)
        print(message, flush=True)
        return result == "refused" and "out of reach" in message

    def _header(self) -> Header:
        return Header(stamp=self._connection.node.get_clock().now().to_msg(), frame_id=_OPTICAL_FRAME)

    def _show(self, marker: Sequence[float]) -> tuple[str, str]:
        seen = invert(_BASE_FROM_CAMERA) @ pose_from_rpy(marker[:3], (0, 0, marker[3]))
        print(f"The camera sees a marker at {point_text(seen[:3, 3])}", flush=True)
        self._statuses.clear()
        self._targets.publish(PoseStamped(header=self._header(), pose=pose_message(seen)))
        ends = lambda: next((s for s in self._statuses if s.values[0].value != "commanded"), None)  # noqa: E731
        status = self._connection.wait_for(ends, _PATIENCE, "the move to end")
        return status.values[0].value, status.message
