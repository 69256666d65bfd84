"""The driver's own emulator, and the topic that tells where its arm truly is."""

import time

from sensor_msgs.msg import JointState

from rhino_kinematics.hardware.emulator._devices import DEVICES
from rhino_kinematics.hardware.emulator._line import Line
from rhino_kinematics.hardware.emulator._pty import PtyEmulator
from rhino_kinematics.ros._graph import TRUTH_TOPIC
from rhino_kinematics.ros._node import ConfiguredNode


class MockHardware:
    """An emulated controller on the pseudo-terminal `path`."""

    def __init__(self, node: ConfiguredNode) -> None:
        self._node = node
        settings = node.settings
        device = DEVICES[settings["controller"]](
            settings.emulated_arm, time.monotonic(), settings["emulator.unkind"]
        )
        self._emulator = PtyEmulator(Line(device))
        self.path = self._emulator.path
        self._truth = node.create_publisher(JointState, TRUTH_TOPIC, 10)
        node.every(0.1, self._publish)

    def close(self) -> None:
        """Call it once the driver has let go of the port."""
        self._emulator.close()

    def _publish(self) -> None:
        if self._truth.get_subscription_count():
            self._truth.publish(self._node.joint_names.state(self._emulator.joints(), self._node.stamp()))
