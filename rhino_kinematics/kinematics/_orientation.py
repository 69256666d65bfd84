"""The ways of reading a target's orientation."""

import math

from rhino_kinematics.kinematics._arrays import Array

ORIENTATION_MODES = ("auto", "nearest", "top_down", "position_only")
DEFAULT_ORIENTATION_MODE = "nearest"
DEFAULT_ORIENTATION_TOLERANCE = 0.1  # rad

_FACE_UP_CONE = math.radians(40)
_NO_SHADOW = 1e-6


def resolve_mode(mode: str, pose: Array) -> str:
    """Return the mode that `auto` stands for at this pose; any other mode is itself."""
    if mode != "auto":
        return mode
    return "top_down" if pose[2, 2] >= math.cos(_FACE_UP_CONE) - 1e-12 else "nearest"


def pointing_down(pose: Array) -> Array:
    """Return the tool pose that points straight down with its x axis along the shadow of the target's."""
    x, y = pose[:2, 0].tolist()
    if math.hypot(x, y) < _NO_SHADOW:  # the x axis stands upright, so the y axis lies flat
        x, y = pose[1, 1], -pose[0, 1]
    yaw = math.atan2(y, x)
    cos, sin = math.cos(yaw), math.sin(yaw)
    down = pose.copy()
    down[:3, :3] = ((cos, sin, 0.0), (sin, -cos, 0.0), (0.0, 0.0, -1.0))
    return down
