"""Finds the home switches from an unknown pose.

Each switch is a mark in mid-travel, and nothing tells which side of it a joint is on. The order and
the first directions are chosen so that the hand only rises until the arm stands over its base.
"""

import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from rhino_kinematics._errors import RhinoError
from rhino_kinematics.hardware._gripper import Gripper
from rhino_kinematics.hardware._servo import Servo
from rhino_kinematics.hardware._settings import DriverSettings
from rhino_kinematics.hardware._transmission import GRIPPER_MOTOR, motor_name
from rhino_kinematics.kinematics._poses import Array

WAIST, SHOULDER, ELBOW, PITCH, ROLL = range(5)
_WIDEST_ZONE = np.radians([60, 25, 25, 25, 70])
_LONGEST_ROUND = 0.1  # s of travel; with more, a narrow zone could pass between two readings


@dataclass(frozen=True)
class _Leg:
    """One stretch of a search, which a stall ends early."""

    degrees: float
    followers: tuple[int, ...] = ()
    """Motors that turn along, so that the joints beyond keep their angles."""


_EITHER_SIDE = (_Leg(15), _Leg(-205), _Leg(380))
_SEARCHES = {
    SHOULDER: (_Leg(-140, (ELBOW, PITCH)), _Leg(25, (ELBOW, PITCH))),
    ELBOW: (_Leg(-25), _Leg(160), _Leg(160, (PITCH,))),
    PITCH: (_Leg(-45), _Leg(310)),
    ROLL: _EITHER_SIDE,
    WAIST: _EITHER_SIDE,
}


class HomingFailed(RhinoError):
    """A switch was not found, or does not behave like one."""


class Homing:
    """One homing run. `advance` gives a set-point each round until `zero` is known."""

    def __init__(self, servo: Servo, gripper: Gripper, settings: DriverSettings, hint: Array | None) -> None:
        """`hint` is the last known zero; it spares the waist and the roll a trip to their stops."""
        self._servo, self._gripper, self._hint = servo, gripper, hint
        self._transmission = settings.transmission
        self._scales = settings.transmission.scales[:5]
        self._speeds = abs(self._scales) * settings.homing_speed
        self._setpoint = servo.setpoint[:5].copy()
        self._seconds = 0.0
        self._zero = np.zeros(6)
        self._tasks = [self._home_arm(), self._home_gripper()]
        self.zero: Array | None = None

    def advance(self, seconds: float) -> Array:
        """The arm's set-point for the end of the next round.

        Raises:
            HomingFailed: With the name of the switch.
        """
        self._seconds = min(seconds, _LONGEST_ROUND)
        self._tasks = [task for task in self._tasks if next(task, True) is None]
        if not self._tasks:
            self.zero = self._zero
        return self._setpoint.copy()

    @property
    def _counts(self) -> Array:
        return self._servo.reading.counts[:5]

    @property
    def _pressed(self) -> Array:
        return np.array(self._servo.reading.switches, bool)

    def _home_arm(self) -> Iterator[None]:
        yield
        outside, inward = np.zeros(5), np.zeros(5)
        for motor, legs in _SEARCHES.items():
            outside[motor], inward[motor] = yield from self._find_edge(motor, self._with_hint(motor, legs))
        # Both edges are met from outside, so that the switch's hysteresis and the backlash cancel.
        first_edge = yield from self._creep_in(outside, inward)
        outside = yield from self._cross(inward)
        second_edge = yield from self._creep_in(outside, -inward)
        self._zero[:5] = (first_edge + second_edge) / 2
        yield from self._go_to(self._zero[:5])
        self._refuse(~self._pressed, "the home switch of {} is open in the middle of its zone")

    def _with_hint(self, motor: int, legs: Sequence[_Leg]) -> Sequence[_Leg]:
        if self._hint is None or legs is not _EITHER_SIDE:
            return legs
        degrees = math.degrees((self._hint[motor] - self._counts[motor]) / self._scales[motor])
        return (_Leg(degrees + math.copysign(legs[0].degrees, degrees)), *legs)

    def _find_edge(self, motor: int, legs: Sequence[_Leg]) -> Generator[None, None, tuple[float, float]]:
        """Turn until the switch changes. Returns a point just outside the zone, and the way in."""
        began_pressed = self._pressed[motor]
        if began_pressed:
            # It must be seen to open: trusting a stuck switch would send the next joint down blindly.
            widest = math.degrees(_WIDEST_ZONE[motor])
            legs = [_Leg(math.copysign(widest, legs[0].degrees), legs[0].followers)]
        for leg in legs:
            direction = np.zeros(5)
            direction[[motor, *leg.followers]] = math.copysign(1, leg.degrees)
            direction *= np.sign(self._scales)
            end = self._setpoint[motor] + math.radians(leg.degrees) * self._scales[motor]
            while (end - self._setpoint[motor]) * direction[motor] > 0 or not self._servo.at_rest():
                last = self._counts[motor]
                if (end - self._setpoint[motor]) * direction[motor] > 0:
                    self._turn(direction)
                yield
                if self._pressed[motor] != began_pressed:
                    way = direction[motor]
                    # A switch is read a little later than the counts, so keep a step's distance.
                    if began_pressed:
                        return self._setpoint[motor], -way
                    return last - way, way
                stalled = self._relieve_stalled()
                if stalled[motor]:
                    break
                direction[stalled] = 0
        problem = "never opens: it is stuck, or the joint is jammed" if began_pressed else "was not found"
        raise HomingFailed(f"the home switch of {motor_name(motor)} {problem}")

    def _creep_in(self, outside: Array, inward: Array) -> Generator[None, None, Array]:
        """Step each motor count by count from `outside` until its switch closes."""
        yield from self._go_to(outside)
        outside = yield from self._cross(-inward)
        yield from self._go_to(outside)
        while not (pressed := self._pressed).all():
            too_far = abs(self._setpoint - outside) > _WIDEST_ZONE * abs(self._scales)
            self._refuse(too_far, "the home switch of {} closed once and not again")
            self._setpoint += inward * ~pressed
            yield
            yield from self._wait_until_still()
        return self._counts

    def _wait_until_still(self) -> Iterator[None]:
        # Brisker than `at_rest` alone, which waits out a motor that stops a few counts short.
        still_rounds = 0
        while still_rounds < 3 and not self._servo.at_rest():
            yield
            self._refuse_stalls()
            active = self._servo.reading.busy or self._servo.velocity[:5].any()
            still_rounds = 0 if active else still_rounds + 1

    def _cross(self, direction: Array) -> Generator[None, None, Array]:
        """Turn each motor whose switch is closed until it opens; returns where each is then headed."""
        start = self._setpoint.copy()
        while (pressed := self._pressed).any():
            too_far = abs(self._setpoint - start) > _WIDEST_ZONE * abs(self._scales)
            self._refuse(too_far & pressed, "the home switch of {} never opens: it is stuck")
            self._turn(direction * pressed)
            yield
            self._refuse_stalls()
        return self._setpoint.copy()

    def _go_to(self, counts: Array) -> Iterator[None]:
        while (self._setpoint != counts).any() or not self._servo.at_rest():
            if self._servo.keeping_up():
                step = self._speeds * self._seconds
                self._setpoint = counts.clip(self._setpoint - step, self._setpoint + step)
            yield
            self._refuse_stalls()

    def _turn(self, direction: Array) -> None:
        if self._servo.keeping_up():
            self._setpoint += direction * self._speeds * self._seconds

    def _relieve_stalled(self) -> Array:
        stalled = self._servo.stalled()
        if stalled.any():
            self._servo.halt()
            self._setpoint = self._servo.setpoint[:5].copy()
        return stalled

    def _refuse_stalls(self) -> None:
        self._refuse(self._servo.stalled(), "{} is jammed near its home switch")

    @staticmethod
    def _refuse(motors: Array, problem: str) -> None:
        if motors.any():
            raise HomingFailed(problem.format(motor_name(int(motors.argmax()))))

    def _home_gripper(self) -> Iterator[None]:
        """The gripper has no switch: close it until it stalls, then open it."""
        gripper, transmission = self._gripper, self._transmission
        opening = transmission.scales[GRIPPER_MOTOR] * transmission.gripper_opening
        for travel in (-1.5 * opening, opening):
            gripper.move_to(gripper.counts + travel)
            while gripper.moving:
                yield
            if travel != opening and not gripper.stalled:
                raise HomingFailed(f"{motor_name(GRIPPER_MOTOR)} never closes: check its gear and direction")
        # If something was held, opening stalled early; either way the fingers are now wide open.
        self._zero[GRIPPER_MOTOR] = gripper.counts - opening
