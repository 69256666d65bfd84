"""The pitches at which the fingertips can be at a point, in closed form.

With the tip fixed, the arm is a four-bar linkage with one freedom, the pitch. Whether a pitch is feasible
can change only where a limit is met or the elbow is straight or folded. Each of those locks one joint,
and the triangle that is left gives the pitch by the cosine rule.
"""

import cmath
import math

import numpy as np

from rhino_kinematics.kinematics._arrays import Array, Mask
from rhino_kinematics.kinematics._closed_form import ARRAYS, POSITION_SLACK, Lengths, side_formula
from rhino_kinematics.kinematics._limits import Limits, Range
from rhino_kinematics.kinematics._travel import Travel, clamp


def critical_pitches(lengths: Lengths, limits: Limits, radius: Array, height: Array) -> Array:
    """Return, for N points in the arm's plane, (N, K) sorted pitches from -pi to pi.

    Between two neighbours every pitch is feasible or none is.
    """
    d1, a2, a3, a4, d5 = lengths
    # Vectors in the plane are complex: outward + i downward. Each triangle is (the part of the arm that
    # is locked to the ground, the part that turns with the hand, the length of the part between them).
    hand = complex(a4, d5)
    triangles = [
        *((0j, hand, abs(a2 + cmath.rect(a3, elbow))) for elbow in (0.0, math.pi, *limits.elbow)),
        *((cmath.rect(a2, shoulder), hand, a3) for shoulder in limits.shoulder),
        *((cmath.rect(a3, forearm), hand, a2) for forearm in limits.forearm_pitch),
        *((0j, hand + cmath.rect(a3, -wrist), a2) for wrist in limits.wrist_pitch),
    ]
    locked, turning, between = (np.array(column) for column in zip(*triangles, strict=True))
    gap = (radius + 1j * (d1 - height))[:, None] - locked
    distance, swing = np.abs(gap), np.abs(turning)
    # A triangle that cannot close gives its nearest miss: a needless boundary does no harm.
    heron = ((distance + swing) ** 2 - between**2) * (between**2 - (distance - swing) ** 2)
    opening = np.arctan2(np.sqrt(np.maximum(heron, 0.0)), distance**2 + swing**2 - between**2)
    bearing = np.angle(gap) - np.angle(turning)
    hand_limits = np.broadcast_to(limits.hand_pitch, (len(gap), 2))
    pitches = ARRAYS.remainder(np.hstack([bearing - opening, bearing + opening, hand_limits]), math.tau)
    ends = np.broadcast_to((-math.pi, math.pi), (len(gap), 2))
    return np.sort(np.hstack([pitches, ends]), axis=1)


def feasible(lengths: Lengths, travel: Travel, radius: Array, height: Array, pitches: Array) -> Mask:
    """Return which of (N, K) pitches put the tip on N points, leaving the waist and the roll aside."""
    waist, roll = np.array([travel.limits.waist[0]]), np.array([travel.limits.wrist_roll[0]])
    exists, *elbows = side_formula(lengths, ARRAYS)(
        waist, radius[:, None], height[:, None], pitches, np.cos(pitches), np.sin(pitches), roll
    )
    up, down = (travel.allows(travel.turned_in(angles, ARRAYS)) for angles in elbows)
    return np.asarray(exists & (up | down))


def merged(intervals: list[Range]) -> list[Range]:
    """Join the intervals that touch, and sort them."""
    joined: list[Range] = []
    for low, high in sorted(intervals):
        if joined and low <= joined[-1][1] + 1e-12:
            joined[-1] = joined[-1][0], max(high, joined[-1][1])
        else:
            joined.append((low, high))
    return joined


def pitch_intervals(lengths: Lengths, travel: Travel, radius: float, height: float) -> list[Range]:
    """Return the feasible hand pitches at a signed radius. A lone pitch is an interval of no width."""
    point = np.array([radius]), np.array([height])
    edges = critical_pitches(lengths, travel.limits, *point)[0]
    lows, highs = np.concatenate([edges, edges[:-1]]), np.concatenate([edges, edges[1:]])
    allowed = feasible(lengths, travel, *point, (lows + highs)[None] / 2)[0]
    return merged(list(zip(lows[allowed].tolist(), highs[allowed].tolist(), strict=True)))


def nearest_within(angle: float, bounds: Range) -> float:
    """Return the angle within `bounds` that is nearest to `angle` around the circle."""
    middle = (bounds[0] + bounds[1]) / 2
    return clamp(angle + math.tau * round((middle - angle) / math.tau), bounds)


def stances(x: float, y: float, free_waist: float) -> list[tuple[float, float]]:
    """Return the (waist, signed radius) that face a point and that reach back to it."""
    radius = math.hypot(x, y)
    if radius <= POSITION_SLACK:
        return [(math.remainder(free_waist, math.tau), 0.0)] * 2
    return [(math.atan2(y, x), radius), (math.atan2(-y, -x), -radius)]


def dexterity(lengths: Lengths, travel: Travel, point: Array) -> list[Range]:
    """Return the pitches at which the tip can be at a point, as an arm that faces it would measure them."""
    x, y, z = point.tolist()
    intervals = []
    for sign, (waist, radius) in zip((1, -1), stances(x, y, travel.limits.waist[0]), strict=True):
        if travel.allows_waist(waist):
            for low, high in pitch_intervals(lengths, travel, radius, z):
                intervals.append((low, high) if sign > 0 else (-high, -low))
    return merged(intervals)
