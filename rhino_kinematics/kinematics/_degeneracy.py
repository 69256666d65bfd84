"""How near a set of angles is to each way of losing a freedom or a unique solution."""

import math
from dataclasses import dataclass

from rhino_kinematics.kinematics._arrays import Array
from rhino_kinematics.kinematics._closed_form import Lengths
from rhino_kinematics.kinematics._limits import LIMIT_NAMES, Limits

DEFAULT_NEARNESS = 0.05  # rad


@dataclass(frozen=True)
class Degeneracy:
    """One degeneracy, and how near the arm is to it."""

    kind: str
    """One of joint_limit, straight_elbow, folded_elbow, collinear_axes (the roll's on the waist's),
    wrist_on_axis and tip_on_axis."""
    margin: float
    """Radians: 0 on the degeneracy, and negative past a limit. A distance counts as its share of a2 + a3."""
    limit: str | None = None
    """For a joint_limit, the field of `Limits`."""


def degeneracies(lengths: Lengths, limits: Limits, angles: Array) -> list[Degeneracy]:
    """Return the margin to every degeneracy, least first."""
    _, a2, a3, a4, d5 = lengths
    _, shoulder, elbow, wrist_pitch, _ = angles.tolist()
    pitch, bend = shoulder + elbow + wrist_pitch, abs(math.remainder(elbow, math.tau))
    wrist = a2 * math.cos(shoulder) + a3 * math.cos(shoulder + elbow)
    tip = wrist + a4 * math.cos(pitch) - d5 * math.sin(pitch)
    margins = zip(LIMIT_NAMES, (0.0 - limits.excess(angles)).tolist(), strict=True)
    found = [
        Degeneracy("straight_elbow", bend),
        Degeneracy("folded_elbow", math.pi - bend),
        Degeneracy("collinear_axes", math.hypot(math.remainder(pitch, math.pi), tip / (a2 + a3))),
        Degeneracy("wrist_on_axis", abs(wrist) / (a2 + a3)),
        Degeneracy("tip_on_axis", abs(tip) / (a2 + a3)),
        *(Degeneracy("joint_limit", margin, name) for name, margin in margins),
    ]
    return sorted(found, key=lambda degeneracy: degeneracy.margin)
