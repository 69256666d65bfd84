"""The joints, and the chain drive that ties them to the motors.

The forearm and the hand keep their angle to the floor unless their own motor turns, so the motor angles
are q1, q2, q2 + q3, q2 + q3 + q4 and q5.
"""

import numpy as np

from rhino_kinematics.kinematics._arrays import Array

JOINT_NAMES = ("waist", "shoulder", "elbow", "wrist_pitch", "wrist_roll")

MOTORS_FROM_JOINTS: Array = np.array(
    [
        [1.0, 0.0, 0.0, 0.0, 0.0],
        [0.0, 1.0, 0.0, 0.0, 0.0],
        [0.0, 1.0, 1.0, 0.0, 0.0],
        [0.0, 1.0, 1.0, 1.0, 0.0],
        [0.0, 0.0, 0.0, 0.0, 1.0],
    ]
)
JOINTS_FROM_MOTORS: Array = np.linalg.inv(MOTORS_FROM_JOINTS).astype(np.float64)
MOTORS_FROM_JOINTS.flags.writeable = JOINTS_FROM_MOTORS.flags.writeable = False
