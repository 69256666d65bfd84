"""A checked trajectory in motor counts, and the following of it."""

import enum
import itertools
from concurrent.futures import Future
from dataclasses import dataclass, field

import numpy as np

from rhino_kinematics.hardware._settings import DriverSettings
from rhino_kinematics.hardware._transmission import GRIPPER_MOTOR
from rhino_kinematics.kinematics._poses import Array
from rhino_kinematics.motion._trajectory import Trajectory

_JOIN_WINDOW = 0.75  # s


class Result(enum.Enum):
    """How a move ended."""

    REACHED = enum.auto()
    STALLED = enum.auto()
    """The gripper closed on something."""
    CANCELED = enum.auto()
    REPLACED = enum.auto()
    STRAYED = enum.auto()
    MISSED = enum.auto()
    ABORTED = enum.auto()


@dataclass(frozen=True)
class Outcome:
    """The end of a move, with a sentence for people."""

    result: Result
    message: str


@dataclass(frozen=True)
class Tolerances:
    """Allowed errors for each of the six joints; infinity where there is no limit."""

    path: Array = field(default_factory=lambda: np.full(6, np.inf))
    goal: Array = field(default_factory=lambda: np.full(6, np.nan))
    """NaN selects the driver's own."""
    time: float = np.inf
    """Seconds by which arrival may be later than the trajectory asks."""


class Move:
    """Holds a path and how far along it the set-point is."""

    def __init__(
        self,
        trajectory: Trajectory,
        start: Array,
        settings: DriverSettings,
        *,
        delay: float = 0,
        tolerances: Tolerances | None = None,
    ) -> None:
        """Check the whole way from `start`, and slow down whatever is too fast for the motors.

        Raises:
            UnsafeMove: The path passes a limit or goes through the table.
        """
        self._settings = settings
        start = start[: trajectory.positions.shape[1]]
        settings.envelope.check_limits(np.vstack([start, trajectory.positions]))
        path = trajectory.sampled(start, delay=delay)
        settings.envelope.check(path.positions)

        self.goal = trajectory.positions[-1]
        self.tolerances = tolerances or Tolerances()
        self.deadline = path.duration + self.tolerances.time
        self.outcome: Future[Outcome] = Future()
        self.age = 0.0
        self._counts = settings.transmission.counts(path.positions)
        speeds = np.array([settings.limits.speed] * 5 + [settings.limits.gripper_speed])
        top_rates = (speeds * abs(settings.transmission.scales))[: len(start)]
        needed = (abs(np.diff(self._counts, axis=0)) / top_rates).max(axis=1)
        self._times = np.concatenate([[0], np.maximum(np.diff(path.times), needed + 1e-9).cumsum()])
        self._elapsed = 0.0

    @property
    def has_gripper(self) -> bool:
        """Whether the trajectory commands the gripper too."""
        return len(self.goal) > GRIPPER_MOTOR

    @property
    def finished(self) -> bool:
        """Whether the set-point has come to the end; the arm may still be on its way."""
        return bool(self._elapsed >= self._times[-1])

    def begin(self, zero: Array, resolution: float, setpoint: Array, moving: bool) -> None:
        """Shift the path to the controller's counts, and join it where the set-point already is."""
        self._counts = self._counts + zero[: len(self.goal)]
        self._counts[-1, :5] = self._legal_whole_counts(self._counts[-1, :5], zero[:5], resolution)
        if moving:
            # The path starts at the measured pose, which a moving arm's set-point has long passed.
            times = np.linspace(0, min(_JOIN_WINDOW, self._times[-1]), 76)
            misses = abs(self._at(times)[:, :5] - setpoint[:5]).max(axis=1)
            self._elapsed = float(times[np.argmax(misses <= misses.min() + resolution)])

    def advance(self, seconds: float) -> Array:
        """The set-point `seconds` further along."""
        self._elapsed = min(self._elapsed + seconds, self._times[-1])
        return np.asarray(self._at(np.array([self._elapsed]))[0])

    def _at(self, times: Array) -> Array:
        after = self._times[:-1].searchsorted(times, "right")
        to_go = (self._times[after] - times) / (self._times[after] - self._times[after - 1])
        return np.asarray(
            self._counts[after] + to_go[:, None] * (self._counts[after - 1] - self._counts[after])
        )

    def _legal_whole_counts(self, counts: Array, zero: Array, resolution: float) -> Array:
        """The nearest counts that the motors can stop on, without rounding past a limit or into the table."""
        below = np.floor(counts / resolution) * resolution
        corners = below + resolution * np.array(list(itertools.product((0, 1), repeat=5)))
        legal = self._settings.envelope.contains(self._settings.transmission.joints(corners - zero))
        return np.asarray(corners[np.lexsort((abs(corners - counts).sum(axis=1), ~legal))[0]])
