"""Forward and inverse kinematics, in metres and radians. docs/python.md is the reference."""

from rhino_kinematics.kinematics._axes import JointAxis, chain_from_axes
from rhino_kinematics.kinematics._batch import BatchSolution
from rhino_kinematics.kinematics._chain import DHChain, DHLink
from rhino_kinematics.kinematics._coupling import JOINT_NAMES
from rhino_kinematics.kinematics._degeneracy import Degeneracy
from rhino_kinematics.kinematics._inverse import Solution
from rhino_kinematics.kinematics._limits import Limits
from rhino_kinematics.kinematics._poses import (
    ToolAxes,
    pose_from_rpy,
    pose_from_xyzw,
    tool_axes,
    xyzw_from_pose,
)
from rhino_kinematics.kinematics._refusal import Unreachable
from rhino_kinematics.kinematics._textbook import CylindricalArm, SphericalWristArm, TwoLinkArm
from rhino_kinematics.kinematics._xr3 import XR3

__all__ = [
    "JOINT_NAMES",
    "XR3",
    "BatchSolution",
    "CylindricalArm",
    "DHChain",
    "DHLink",
    "Degeneracy",
    "JointAxis",
    "Limits",
    "Solution",
    "SphericalWristArm",
    "ToolAxes",
    "TwoLinkArm",
    "Unreachable",
    "chain_from_axes",
    "pose_from_rpy",
    "pose_from_xyzw",
    "tool_axes",
    "xyzw_from_pose",
]
