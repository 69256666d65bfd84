"""Publishes trajectories, and knows where the last one has the arm's set-point."""

import time
from dataclasses import replace

from trajectory_msgs.msg import JointTrajectory

from rhino_kinematics.kinematics._arrays import Array
from rhino_kinematics.motion._trajectory import Trajectory
from rhino_kinematics.ros._arm_state import ArmState
from rhino_kinematics.ros._graph import PERISHABLE, TRAJECTORY_TOPIC
from rhino_kinematics.ros._node import ConfiguredNode
from rhino_kinematics.ros._trajectories import trajectory_message

_LONGEST_LAG = 0.35  # s of travel; an arm further from its set-point is not following this node
_SETTLING = 0.3  # s
_FIRST_POINT = 0.001  # s


class Commands:
    """A move that replaces another starts from the set-point, which is smooth and ahead of the arm."""

    def __init__(self, node: ConfiguredNode, state: ArmState) -> None:
        self._node, self._state = node, state
        self._publisher = node.create_publisher(JointTrajectory, TRAJECTORY_TOPIC, PERISHABLE)
        self._last: Trajectory | None = None
        self._sent_at = 0.0

    def start(self) -> tuple[Array, Array]:
        """The angles and velocities at which the next trajectory has to begin."""
        elapsed, state = time.monotonic() - self._sent_at, self._state
        if self._last is not None and elapsed < self._last.duration + _SETTLING:
            angles, velocities = self._last.state_at(elapsed)
            if abs(angles - state.angles).max() < _LONGEST_LAG * self._node.settings.limits.speed:
                return angles, velocities
        return state.angles, state.velocities

    def send(self, trajectory: Trajectory) -> None:
        """Publish a trajectory that begins at `start`."""
        sent = trajectory
        if trajectory.positions[0].tolist() != self._state.angles.tolist() or trajectory.state_at(0)[1].any():
            # A point at time zero is left out, and the follower would begin from rest at its own measurement.
            sent = replace(trajectory, times=trajectory.times + _FIRST_POINT)
        self._publisher.publish(trajectory_message(sent, self._node.joint_names))
        self._last, self._sent_at = trajectory, time.monotonic()

    def forget(self) -> None:
        """The arm no longer follows the last trajectory."""
        self._last = None
