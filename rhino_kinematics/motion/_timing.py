"""Times a move so that all motors arrive together, each within its speed and acceleration.

The limits bind motors and not joints, because the chains couple the joints.
"""

import math
from dataclasses import dataclass

import numpy as np

from rhino_kinematics.kinematics._coupling import JOINTS_FROM_MOTORS, MOTORS_FROM_JOINTS
from rhino_kinematics.kinematics._poses import Array
from rhino_kinematics.motion._trajectory import Trajectory

_POINT_SPACING = 0.1  # s; close enough for a follower that ignores the velocities
_SHORTEST_MOVE = 0.05  # s; a trajectory with no duration would be over on arrival


@dataclass(frozen=True)
class MotorLimits:
    """What each motor may do."""

    speed: float = math.radians(30)
    acceleration: float = math.radians(90)
    gripper_speed: float = 0.02


def timed_move(start: Array, goal: Array, limits: MotorLimits, velocity: Array | None = None) -> Trajectory:
    """The quickest move from `start`, at joint `velocity`, to rest at `goal`.

    From rest it is a straight line in joint space. The first point is `start`, at time zero.
    """
    distances = MOTORS_FROM_JOINTS @ (goal - start)
    speeds = np.zeros(5) if velocity is None else MOTORS_FROM_JOINTS @ velocity
    speeds = speeds.clip(-limits.speed, limits.speed)
    quickest = (_least_time(d, v, limits) for d, v in zip(distances, speeds, strict=True))
    duration = max(_SHORTEST_MOVE, *quickest)
    rates = np.full(5, limits.acceleration)
    if not speeds.any() and distances.any():
        rates *= np.maximum(abs(distances) / abs(distances).max(), 1e-12)
    cruise = np.array([_cruise(*motor, duration) for motor in zip(distances, speeds, rates, strict=True)])

    ramp_ends, braking_starts = abs(cruise - speeds) / rates, duration - abs(cruise) / rates
    times = _sample_times(duration, np.concatenate([ramp_ends, braking_starts]))
    elapsed = times[:, None]
    ramping, braking = np.minimum(elapsed, ramp_ends), np.maximum(elapsed - braking_starts, 0)
    push, brake = np.sign(cruise - speeds) * rates, np.sign(cruise) * rates
    travelled = speeds * elapsed + push * ramping * (elapsed - ramping / 2) - brake * braking**2 / 2
    positions = start + travelled @ JOINTS_FROM_MOTORS.T
    velocities = (speeds + push * ramping - brake * braking) @ JOINTS_FROM_MOTORS.T
    positions[-1], velocities[-1] = goal, 0
    return Trajectory(times, positions, velocities)


def _forwards(distance: float, speed: float, rate: float) -> int:
    """The direction in which the motor has to cruise: -1 if braking at once takes it past the goal."""
    return 1 if distance >= speed * abs(speed) / (2 * rate) else -1


def _least_time(distance: float, speed: float, limits: MotorLimits) -> float:
    rate = limits.acceleration
    sign = _forwards(distance, speed, rate)
    distance, speed = sign * distance, sign * speed
    unlimited_peak_squared = max(rate * distance + speed**2 / 2, 0)
    peak = min(math.sqrt(unlimited_peak_squared), limits.speed)
    cruising = (unlimited_peak_squared - peak**2) / (rate * limits.speed)
    return (2 * peak - speed) / rate + cruising


def _cruise(distance: float, speed: float, rate: float, duration: float) -> float:
    """The middle speed with which ramp, cruise and braking cover `distance` in exactly `duration`."""
    sign = _forwards(distance, speed, rate)
    distance, speed = sign * distance, sign * speed
    spare_time, beyond_braking = duration - speed / rate, distance - speed**2 / (2 * rate)
    if speed > 0 and beyond_braking < speed * spare_time:
        return sign * beyond_braking / spare_time
    half_sum, product = (rate * duration + speed) / 2, rate * distance + speed**2 / 2
    return sign * (half_sum - math.sqrt(max(half_sum**2 - product, 0)))


def _sample_times(duration: float, corners: Array) -> Array:
    """Regular times plus the profile's corners, so that cubic interpolation reproduces it exactly."""
    inner = np.sort(np.concatenate([np.arange(_POINT_SPACING, duration, _POINT_SPACING), corners]))
    inner = inner[(np.diff(inner, prepend=0) > 1e-4) & (inner > 1e-4) & (inner < duration - 1e-4)]
    return np.concatenate([[0], inner, [duration]])
