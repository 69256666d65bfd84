"""Solves a target, commands the move, and watches how it ends."""

import math
import time
from dataclasses import dataclass

import numpy as np
from trajectory_msgs.msg import JointTrajectory

from rhino_kinematics._errors import RhinoError
from rhino_kinematics.camera._target import Target
from rhino_kinematics.kinematics import Solution
from rhino_kinematics.motion._arrival import Arrival
from rhino_kinematics.motion._route import route
from rhino_kinematics.ros._arm_state import ArmState
from rhino_kinematics.ros._graph import TRAJECTORY_TOPIC
from rhino_kinematics.ros._node import ConfiguredNode
from rhino_kinematics.ros._target_status import TargetStatus
from rhino_kinematics.ros._trajectories import trajectory_message

_SAME_GOAL = 1e-6  # rad


@dataclass(frozen=True)
class _RunningMove:
    target: Target
    solution: Solution
    arrival: Arrival


class Mover:
    """At most one move runs. A new target replaces it, and a refused one leaves it alone."""

    def __init__(self, node: ConfiguredNode, state: ArmState, status: TargetStatus) -> None:
        self._node, self._state, self._status = node, state, status
        self._commands = node.create_publisher(JointTrajectory, TRAJECTORY_TOPIC, 1)
        self._running: _RunningMove | None = None
        state.on_measurement.append(lambda stamp: self._watch())
        state.on_driver_state.append(self._watch)
        node.every(0.25, self._watch)

    def move_to(self, target: Target) -> None:
        """Command the move, or refuse it. Either way the status says so."""
        try:
            self._command(target)
        except RhinoError as problem:
            self._status.publish("refused", f"Refused the target at {target}: {problem}")

    def _command(self, target: Target) -> None:
        settings, state = self._node.settings, self._state
        solutions = settings.envelope.arm.inverse(
            target.pose,
            state.angles if state.positions else None,
            orientation_mode=target.orientation_mode,
            orientation_tolerance=settings["orientation_tolerance"],
        )
        state.require_ready()
        solution, trajectory = route(
            settings.envelope, settings.limits, state.angles, state.velocities, solutions
        )
        goal = np.array(solution.angles)
        if self._running and abs(goal - self._running.arrival.goal).max() < _SAME_GOAL:
            arrival = self._running.arrival
        else:
            self._commands.publish(trajectory_message(trajectory, self._node.joint_names))
            arrival = Arrival(
                state.angles, goal, settings["goal_tolerance"], time.monotonic(), trajectory.duration
            )
        self._running = _RunningMove(target, solution, arrival)
        turned = math.degrees(solution.orientation_error)
        note = f", with the tool turned {turned:.1f} degrees from what was asked" if turned >= 0.05 else ""
        self._status.publish("commanded", f"Moving to {target}{note}", solution.orientation_error)

    def _watch(self) -> None:
        if (move := self._running) is None:
            return
        error = move.solution.orientation_error
        try:
            self._state.require_ready()
            if move.arrival.arrived(self._state.angles, self._state.measured_at):
                self._running = None
                self._status.publish("reached", f"Reached {move.target}", error)
        except RhinoError as problem:
            self._running = None
            self._status.publish("aborted", f"Gave up the move to {move.target}: {problem}", error)
