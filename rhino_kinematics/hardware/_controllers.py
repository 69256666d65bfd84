"""The controllers that the driver speaks to, by the names of the `controller` parameter."""

from dataclasses import dataclass

from rhino_kinematics.hardware._controller import Controller
from rhino_kinematics.hardware._mark3 import Mark3
from rhino_kinematics.hardware._serial_port import Framing


@dataclass(frozen=True)
class ControllerKind:
    """A protocol and its line settings."""

    title: str
    protocol: type[Controller]
    framing: Framing


CONTROLLERS = {
    "mark3": ControllerKind("Mark III", Mark3, Framing(9600, 7, "E", 2)),
}
