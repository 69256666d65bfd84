"""Which whole turns of a set of angles lie within the limits, and which the motors reach soonest."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from rhino_kinematics.kinematics._arrays import Angles, Array
from rhino_kinematics.kinematics._closed_form import ARRAYS, FLOATS, Maths, Value
from rhino_kinematics.kinematics._limits import LIMIT_NAMES, LIMIT_SLACK, Limits, Range


def clamp(value: float, bounds: Range) -> float:
    """Return the value within `bounds` that is nearest to `value`."""
    low, high = bounds
    return low if value < low else high if value > high else value


def nearest_within(angle: float, bounds: Range) -> float:
    """Return the angle within `bounds` that is nearest to `angle` around the circle."""
    middle = (bounds[0] + bounds[1]) / 2
    return clamp(angle + math.tau * round((middle - angle) / math.tau), bounds)


def _middle(low: float, high: float) -> float:
    """Return the middle of the one turn in which to look for a joint's angle: 0 where that will do."""
    if high - low >= math.tau:
        return clamp(0.0, (low + math.pi, high - math.pi))
    return 0.0 if -math.pi < low and high < math.pi else (low + high) / 2


def _turns(angle: float, period: float, seed: float, bounds: Range) -> Sequence[float]:
    """Return the legal repeat of `angle` that is nearest to the seed, and its legal neighbours."""
    low, high = bounds
    if angle - period < low <= angle <= high < angle + period:
        return (angle,)
    nearest = angle + period * round((clamp(seed, bounds) - angle) / period)
    return [turn for turn in (nearest - period, nearest, nearest + period) if low <= turn <= high]


class Travel:
    """Limits, prepared for the solver's angles, which lie between -pi and pi."""

    def __init__(self, limits: Limits) -> None:
        ranges = [getattr(limits, name) for name in LIMIT_NAMES]
        self.limits = limits
        self._bounds = tuple((low - LIMIT_SLACK, high + LIMIT_SLACK) for low, high in ranges)
        self._sums_first = (self._bounds[6], self._bounds[5], *self._bounds[:5])
        self._flat_bounds = tuple(end for bounds in self._bounds for end in bounds)
        self._middles = tuple(_middle(*bounds) for bounds in self._bounds[:5])
        self._off_centre = any(self._middles)

    def turned_in(self, angles: Sequence[Value], maths: Maths = FLOATS) -> Sequence[Value]:
        """Shift each of five angles by whole turns to where its limits are."""
        if not self._off_centre:
            return angles
        return [
            middle + maths.remainder(angle - middle, math.tau) if middle else angle
            for angle, middle in zip(angles, self._middles, strict=True)
        ]

    def allows(self, angles: Sequence[Value]) -> Value:
        """Return whether five angles, or columns of them, are within every limit once `turned_in`."""
        forearm = angles[1] + angles[2]
        allowed: Value = True
        for angle, (low, high) in zip((forearm + angles[3], forearm, *angles), self._sums_first, strict=True):
            allowed &= (low <= angle) & (angle <= high)
            if allowed is False:
                break
        return allowed

    def allows_waist(self, waist: float) -> bool:
        """Return whether some whole turn of this waist angle is within its limits."""
        return bool(_turns(waist, math.tau, 0.0, self._bounds[0]))

    def excess(self, angles: Sequence[Value]) -> Array:
        """Return `Limits.excess` for five columns of angles, each at its best whole turn."""
        return self.limits.excess(np.stack(np.broadcast_arrays(*self.turned_in(angles, ARRAYS)), axis=-1))

    def soonest_first(self, branches: Iterable[Angles], seed: Angles, roll_period: float) -> list[Angles]:
        """Return the legal angle sets among the branches and their repeats in waist and roll.

        The order is by the longest way that any motor has to go, then by all motors' ways together, then
        by the angles themselves, lowest first.
        """
        _, _, low2, high2, low3, high3, low4, high4, _, _, low23, high23, low234, high234 = self._flat_bounds
        waist_bounds, roll_bounds = self._bounds[0], self._bounds[4]
        legal: list[Angles] = []
        for branch in branches:
            q1, q2, q3, q4, q5 = self.turned_in(branch) if self._off_centre else branch
            if (
                low3 <= q3 <= high3
                and low2 <= q2 <= high2
                and low4 <= q4 <= high4
                and low23 <= q2 + q3 <= high23
                and low234 <= q2 + q3 + q4 <= high234
            ):
                for waist in _turns(q1, math.tau, seed[0], waist_bounds):
                    for roll in _turns(q5, roll_period, seed[4], roll_bounds):
                        legal.append((waist, q2, q3, q4, roll))
        if len(legal) < 2:
            return legal
        # A straight elbow is both up and down: the set drops its twin.
        return sorted(set(legal), key=lambda angles: _effort(angles, seed))


def _effort(angles: Angles, seed: Angles) -> tuple[float, float, Angles]:
    shoulder = angles[1] - seed[1]
    forearm = shoulder + angles[2] - seed[2]
    hand = forearm + angles[3] - seed[3]
    ways = abs(angles[0] - seed[0]), abs(shoulder), abs(forearm), abs(hand), abs(angles[4] - seed[4])
    return max(ways), sum(ways), angles
