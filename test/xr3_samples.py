"""Seeded arms, angles and poses, and measures of error that share no code with the solver."""

import math

import numpy as np
from hypothesis import HealthCheck, settings

from rhino_kinematics import XR3, Limits
from rhino_kinematics.kinematics import JOINT_NAMES

PI = math.pi
ONE_TURN = dict.fromkeys(JOINT_NAMES, (-PI, PI))
NO_LIMITS = Limits(**ONE_TURN, forearm_pitch=(-2 * PI, 2 * PI), hand_pitch=(-3 * PI, 3 * PI))
ARMS = {
    "xr3": XR3(),
    "unlimited": XR3(limits=NO_LIMITS),
    "long forearm": XR3(d1=0.1, a2=0.17, a3=0.31, a4=-0.03, d5=0.09, limits=NO_LIMITS),
    "no hand": XR3(d1=0.0, a2=0.4, a3=0.15, a4=0.0, d5=0.0, limits=NO_LIMITS),
    "odd limits": XR3(
        a3=0.2,
        limits=Limits(
            waist=(0.5, 5.0),
            shoulder=(-3.6, 0.2),
            elbow=(-1.0, 2.0),
            wrist_roll=(-0.4, 1.1),
            forearm_pitch=(-3.0, 1.5),
            hand_pitch=(-4.0, 1.0),
        ),
    ),
}

seeded = settings(derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck))


def legal_angles(arm, count, seed=0):
    low, high = np.array([getattr(arm.limits, name) for name in JOINT_NAMES]).T
    drawn = np.random.default_rng(seed).uniform(low, high, (4 * count + 40, 5))
    legal = drawn[arm.limits.excess(drawn).max(axis=1) <= 0][:count]
    assert len(legal) == count
    return legal


def turn(axis, angle):
    """Rodrigues' formula."""
    cross = np.cross(np.eye(3), np.asarray(axis) / np.linalg.norm(axis))
    return np.eye(3) + math.sin(angle) * cross + (1 - math.cos(angle)) * cross @ cross


def pose_at(position, rotation):
    pose = np.eye(4)
    pose[:3, :3], pose[:3, 3] = rotation, position
    return pose


def tool_down(position, yaw=0.0):
    return pose_at(position, turn((0, 0, 1), yaw) @ np.diag([1.0, -1.0, -1.0]))


def tilted(pose, axis, angle):
    return pose_at(pose[:3, 3], turn(axis, angle) @ pose[:3, :3])


def errors(poses, others):
    """Metres and radians between poses, from the chord so that tiny turns keep their digits."""
    gap = np.asarray(poses) - np.asarray(others)
    chord = np.linalg.norm(gap[..., :3, :3], axis=(-2, -1)) / math.sqrt(8)
    return np.linalg.norm(gap[..., :3, 3], axis=-1), 2 * np.arcsin(np.minimum(chord, 1.0))


def assert_reaches(arm, angles, poses):
    """The product of the DH links, not the closed form, puts the tool on the poses."""
    metres, radians = errors(arm.chain.forward_batch(angles), poses)
    assert metres.max() <= 1e-9
    assert radians.max() <= 1e-7


def angle_gap(angles, others):
    """The largest difference of any joint, whole turns aside."""
    return np.abs((np.asarray(angles) - others + PI) % math.tau - PI).max(axis=-1)
