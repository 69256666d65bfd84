"""Finds a timed way to a solution that stays clear of the table."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from rhino_kinematics.kinematics import Solution
from rhino_kinematics.kinematics._poses import Array
from rhino_kinematics.motion._envelope import Envelope, UnsafeMove
from rhino_kinematics.motion._timing import MotorLimits, timed_move
from rhino_kinematics.motion._trajectory import Trajectory

# Turning the shoulder back raises everything in front of it.
_LIFTS = [np.array([0, -math.radians(degrees), 0, 0, 0]) for degrees in (5, 10, 20, 30)]


def route(
    envelope: Envelope, limits: MotorLimits, start: Array, velocity: Array, solutions: Sequence[Solution]
) -> tuple[Solution, Trajectory]:
    """The first of `solutions` that can be reached, directly or over a raised midpoint.

    Raises:
        UnsafeMove: None can be reached; the message gives the obstacle of the first.
    """
    refusals = []
    for solution in solutions:
        goal = np.asarray(solution.angles, float)
        try:
            envelope.check(np.array([start, goal]))
        except UnsafeMove as refusal:
            refusals.append(refusal)
            continue
        for trajectory in _candidates(start, velocity, goal, limits):
            try:
                envelope.check(trajectory.sampled(start).positions)
            except UnsafeMove as refusal:
                refusals.append(refusal)
            else:
                return solution, trajectory
    raise refusals[0]


def _candidates(start: Array, velocity: Array, goal: Array, limits: MotorLimits) -> Iterator[Trajectory]:
    yield timed_move(start, goal, limits, velocity)
    for lift in _LIFTS:
        midpoint = (start + goal) / 2 + lift
        yield timed_move(start, midpoint, limits, velocity).then(timed_move(midpoint, goal, limits))
