"""The feasible pitches at a point, and nearness to a degeneracy."""

import math

import numpy as np
import pytest
from xr3_samples import ARMS, PI, legal_angles, tool_down

from rhino_kinematics import XR3


@pytest.mark.parametrize("arm", ARMS.values(), ids=ARMS)
def test_intervals_agree_with_a_sweep_of_the_pitch(arm):
    reachable = arm.forward_batch(legal_angles(arm, 60))[:, :3, 3]
    points = np.vstack([reachable, np.random.default_rng(7).uniform(-0.6, 0.6, (40, 3))])
    angles, widths = np.zeros((720, 5)), []
    angles[:, 3] = pitches = np.linspace(-PI, PI, 720, endpoint=False) + 1e-3
    for point in points:
        angles[:, 0] = math.atan2(point[1], point[0])
        poses = arm.forward_batch(angles)
        poses[:, :3, 3] = point
        batch = arm.inverse_batch(poses)
        all_but_roll = np.delete(arm.limits.excess(batch.angles), 4, axis=-1)
        swept = (batch.valid & (all_but_roll.max(axis=-1) <= 0)).any(axis=1)
        intervals = np.reshape(arm.dexterity(point), (-1, 2))
        inside = ((intervals[:, :1] <= pitches) & (pitches <= intervals[:, 1:])).any(axis=0)
        assert (inside == swept).all()
        assert (np.diff(intervals.ravel()) >= 0).all()
        refusal = arm.why_unreachable(tool_down(point), orientation_mode="position_only")
        assert (refusal is None) == (len(intervals) > 0)
        widths.append(np.diff(intervals).sum())
    assert arm._solver.dexterity.widths(points) == pytest.approx(widths, abs=1e-6)


def test_an_interval_ends_exactly_where_the_elbow_is_straight():
    arm, distance = XR3(a4=0.0), 0.6
    ((_, steepest),) = arm.dexterity((distance * math.cos(0.5), 0, arm.d1 + distance * math.sin(0.5)))
    at_tip = math.acos((distance**2 + arm.d5**2 - (arm.a2 + arm.a3) ** 2) / (2 * distance * arm.d5))
    assert steepest == pytest.approx(-PI / 2 - 0.5 + at_tip, abs=1e-12)


def test_at_full_stretch_one_pitch_is_left():
    arm = XR3(a4=0.0)
    ((low, high),) = arm.dexterity(arm.forward([0, -0.4, 0, -PI / 2, 0])[:3, 3])
    assert (low, high) == pytest.approx((-0.4 - PI / 2,) * 2, abs=1e-6)


def test_a_posture_in_mid_range_is_not_degenerate():
    assert XR3().degeneracies(np.radians([0, -60, 90, -30, 0])) == []


@pytest.mark.parametrize(
    ("degrees", "kind", "limit", "margin"),
    [
        ((169, -60, 90, -30, 0), "joint_limit", "waist", 1),
        ((0, -60, 90, 7, 0), "joint_limit", "hand_pitch", -2),
        ((0, -30, 2, 0, 0), "straight_elbow", None, 2),
        ((0, -90, 179, -89, 0), "folded_elbow", None, 1),
        ((0, -120, 60, 60, 0), "collinear_axes", None, 0),
        ((0, -120, 60, 0, 0), "wrist_on_axis", None, 0),
    ],
)
def test_a_degeneracy_has_its_kind_and_its_margin(degrees, kind, limit, margin):
    found = XR3(a4=0.0).degeneracies(np.radians(degrees))
    margins = {(each.kind, each.limit): math.degrees(each.margin) for each in found}
    assert margins[kind, limit] == pytest.approx(margin, abs=1e-9)
    assert list(margins.values()) == sorted(margins.values())


def test_the_jacobian_loses_rank_with_a_straight_elbow_or_collinear_axes():
    arm = XR3(a4=0.0)
    postures = [(10, -60, 90, -30, 0), (10, -30, 0, 0, 0), (10, -120, 60, 60, 0)]
    assert [np.linalg.matrix_rank(arm.jacobian(np.radians(q)), tol=1e-9) for q in postures] == [5, 4, 4]
