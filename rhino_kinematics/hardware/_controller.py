"""What the driver needs of a controller."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Protocol

from rhino_kinematics._errors import RhinoError
from rhino_kinematics.hardware._link import Link
from rhino_kinematics.hardware._settings import DriverSettings
from rhino_kinematics.kinematics._poses import Array


class CountsLost(RhinoError):
    """The controller answers, but where the motors are can no longer be trusted."""


@dataclass(frozen=True)
class Reading:
    """One round's measurements."""

    counts: Array
    """Where the six motors are, from a zero that is arbitrary but fixed while the link lasts."""
    pending: Array
    """How many counts each motor has been given and has yet to turn."""
    switches: tuple[bool, ...] | None = None
    """Whether each of the five home switches is pressed, if they were asked for."""
    busy: bool = False
    """The controller has accepted set-points that it has not started on."""


class Controller(Protocol):
    """One controller's protocol. Any method may raise LinkError or CountsLost."""

    resolution: ClassVar[float]
    """The smallest step, in counts."""
    period: ClassVar[float]
    """Seconds from one round to the next."""
    lag_rounds: ClassVar[int]
    """How many rounds a sound motor may be behind its set-point."""

    def __init__(self, link: Link, settings: DriverSettings) -> None: ...

    def start(self) -> Reading:
        """Take control from any state, leaving the motors holding still where they are."""

    def step(self, start: Array, end: Array, switches: bool, interrupted: Callable[[], bool]) -> Reading:
        """One round, in which the set-point goes from `start` to `end`.

        Once `interrupted` is true no further move is sent, since `halt` is about to be called.
        """

    def halt(self) -> Array:
        """Stop every motor without losing count, and return where they will come to rest."""

    def abandon(self) -> None:
        """Tell every motor to stop, as far as that is possible with no answer."""
