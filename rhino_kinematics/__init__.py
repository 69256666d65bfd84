"""Kinematics and control of the Rhino XR-3 arm. Importing this package needs no ROS."""

from rhino_kinematics._errors import InvalidInput, RhinoError

__all__ = ["InvalidInput", "RhinoError"]
