"""Takes targets in any frame, and hands the newest one on in the base frame."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from geometry_msgs.msg import PoseStamped
from std_msgs.msg import Header

from rhino_kinematics._errors import InvalidInput, RhinoError
from rhino_kinematics.camera._frame_tree import NoTransform
from rhino_kinematics.camera._target import Target
from rhino_kinematics.kinematics._poses import Array
from rhino_kinematics.ros._arm_state import ArmState
from rhino_kinematics.ros._frames import Frames
from rhino_kinematics.ros._messages import pose_from_message, seconds
from rhino_kinematics.ros._newest import subscribe_newest
from rhino_kinematics.ros._node import ConfiguredNode
from rhino_kinematics.ros._target_status import TargetStatus

# A target sent right after `home` or `resume` has answered may overtake the news of it.
_STATE_GRACE = 0.2  # s
_WAITING_SPACING = 0.02  # s; closer targets replace each other while they wait


@dataclass
class _Waiting:
    frame: str
    stamp: float
    pose: Array
    received_at: float
    problem: str = ""


class Targets:
    """A target whose transform is late waits for it, while the node's other work goes on."""

    def __init__(
        self,
        node: ConfiguredNode,
        frames: Frames,
        state: ArmState,
        status: TargetStatus,
        move_to: Callable[[Target], None],
    ) -> None:
        self._node, self._frames, self._state, self._status = node, frames, state, status
        self._move_to = move_to
        self._waiting: list[_Waiting] = []
        self._retry_timer = node.every(_WAITING_SPACING, self._retry)
        self._retry_timer.cancel()
        subscribe_newest(node, PoseStamped, "target_pose", self._take_pose)

    def _take_pose(self, message: PoseStamped) -> None:
        try:
            self._take(message.header, pose_from_message(message.pose))
        except RhinoError as problem:
            self._refuse(problem)

    def _refuse(self, problem: object) -> None:
        self._status.publish("refused", f"Refused the target: {problem}")

    def _take(self, header: Header, pose: Array) -> None:
        new = _Waiting(header.frame_id, seconds(header.stamp), pose, time.monotonic())
        if self._deliver(new):
            self._waiting.clear()
            return
        if len(self._waiting) > 1 and new.received_at - self._waiting[-2].received_at < _WAITING_SPACING:
            self._waiting.pop()
        if not self._waiting:
            self._retry_timer.reset()
        self._waiting.append(new)

    def _retry(self) -> None:
        # The newest that can be placed, and not only the newest: in a stream, its transform is always late.
        for index, waiting in reversed(list(enumerate(self._waiting))):
            if self._deliver(waiting):
                del self._waiting[: index + 1]
                break
        too_old = time.monotonic() - self._node.settings["transform_timeout"]
        while self._waiting and self._waiting[0].problem and self._waiting[0].received_at <= too_old:
            self._refuse(self._waiting.pop(0).problem)
        if not self._waiting:
            self._retry_timer.cancel()

    def _deliver(self, waiting: _Waiting) -> bool:
        """Act on a target or refuse it, unless it has to wait."""
        try:
            self._check_age(waiting.stamp)
            pose = self._frames.base_from(waiting.frame, waiting.stamp) @ waiting.pose
        except NoTransform as problem:
            waiting.problem = str(problem)
            return False
        except InvalidInput as problem:
            self._refuse(waiting.problem or problem)
            return True
        waiting.problem = ""
        if self._state.obstacle() and time.monotonic() - waiting.received_at < _STATE_GRACE:
            return False
        mode = self._node.settings["orientation_mode"]
        self._move_to(Target(pose, mode, self._frames.base, waiting.frame, waiting.pose[:3, 3]))
        return True

    def _check_age(self, stamp: float) -> None:
        age, limit = self._node.now() - stamp, self._node.settings["max_target_age"]
        if stamp and age > limit:
            raise InvalidInput(f"it is stale: {age:.2f} s old, and max_target_age is {limit:g} s")
        if stamp and -age > limit:
            raise InvalidInput(f"its stamp is {-age:.2f} s in the future: check the clocks and use_sim_time")
