"""The parameters of obstacles and planning."""

from rhino_kinematics.settings._parameter import Parameter

PLANNING_PARAMETERS: tuple[Parameter, ...] = ()
