"""Blocking calls of the driver's two actions. However a call is left, its goal does not go on."""

import math
import uuid
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from action_msgs.msg import GoalInfo, GoalStatus
from action_msgs.srv import CancelGoal
from control_msgs.action import FollowJointTrajectory, GripperCommand
from rclpy.action import ActionClient
from rclpy.task import Future
from trajectory_msgs.msg import JointTrajectory
from unique_identifier_msgs.msg import UUID

from rhino_kinematics._errors import RhinoError
from rhino_kinematics.ros._connection import DISCOVERY_TIME, Connection, NoAnswer
from rhino_kinematics.ros._graph import GRIPPER_ACTION, TRAJECTORY_ACTION
from rhino_kinematics.ros._interrupts import revived


@dataclass(frozen=True)
class _Goal:
    action: str
    identifier: UUID
    accepted: Future


class Goals:
    """One goal at a time."""

    def __init__(self, connection: Connection) -> None:
        self._connection, self._running = connection, list[_Goal]()
        self._clients = {
            name: ActionClient(connection.node, kind, name)
            for kind, name in ((FollowJointTrajectory, TRAJECTORY_ACTION), (GripperCommand, GRIPPER_ACTION))
        }
        # Made now, so that no discovery delays a stop.
        self._cancellers = {name: self._canceller(connection, name) for name in self._clients}

    def follow(self, trajectory: JointTrajectory, watch: Callable[[], None]) -> None:
        """Return on measured arrival. `watch` is called meanwhile, and may raise to stop the arm."""
        answer = self._run(TRAJECTORY_ACTION, FollowJointTrajectory.Goal(trajectory=trajectory), watch)
        if answer.status != GoalStatus.STATUS_SUCCEEDED:
            raise RhinoError(f"the move did not finish: {answer.result.error_string or 'it was canceled'}")

    def grip(self, gap: float) -> bool:
        """Whether the fingers reached the gap or stalled on something."""
        goal = GripperCommand.Goal()
        goal.command.position = gap
        answer = self._run(GRIPPER_ACTION, goal, lambda: None)
        return bool(answer.status == GoalStatus.STATUS_SUCCEEDED or answer.result.stalled)

    def cancel(self) -> None:
        """From any thread, stop the running goal, if there is one."""
        for goal in list(self._running):
            with revived(self._connection) as connection:
                if connection is self._connection:
                    client = self._cancellers[goal.action]
                    # A cancel that overtook its goal would stop nothing.
                    connection.result(goal.accepted, DISCOVERY_TIME, f"an answer from {goal.action}")
                else:
                    client = self._canceller(connection, goal.action)
                    connection.wait_for(client.service_is_ready, DISCOVERY_TIME, goal.action)
                request = CancelGoal.Request(goal_info=GoalInfo(goal_id=goal.identifier))
                connection.result(client.call_async(request), DISCOVERY_TIME, "the driver to stop the arm")

    @staticmethod
    def _canceller(connection: Connection, action: str) -> Any:
        return connection.node.create_client(CancelGoal, f"{action}/_action/cancel_goal")

    def _run(self, action: str, request: Any, watch: Callable[[], None]) -> Any:
        client, connection = self._clients[action], self._connection
        connection.wait_for(
            client.server_is_ready, DISCOVERY_TIME, f"the action {action}: is a driver running?"
        )
        watch()
        identifier = UUID(uuid=list(uuid.uuid4().bytes))
        goal = _Goal(action, identifier, client.send_goal_async(request, goal_uuid=identifier))
        try:
            self._running.append(goal)
            handle = connection.result(goal.accepted, DISCOVERY_TIME, f"an answer from {action}")
            if not handle.accepted:
                raise RhinoError(f"{action} rejected the goal")
            result = handle.get_result_async()

            def ended() -> bool:
                if result.done():
                    return True
                if not connection.node.context.ok():
                    raise RhinoError(
                        "the move was stopped, because ROS was shut down or the Arm disconnected"
                    )
                if not client.server_is_ready():
                    raise NoAnswer(f"the server of {action} went away in mid-move")
                watch()
                return False

            connection.wait_for(ended, math.inf, "")
            return result.result()
        except NoAnswer:
            raise
        except BaseException:
            self.cancel()
            raise
        finally:
            self._running.remove(goal)
