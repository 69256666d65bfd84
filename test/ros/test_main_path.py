"""A camera pose moves the emulated arm, through both nodes."""

import numpy as np
import pytest
from ros_harness import Stack, target, values

from rhino_kinematics import XR3

CAMERA = ("camera.frame:=optical", "camera.position:=[0.3, 0, 0.8]", "camera.orientation:=[1, 0, 0, 0]")


@pytest.fixture(scope="module")
def stack():
    with Stack(*CAMERA) as stack:
        stack.wait_for_state("ready")
        yield stack
    assert "Traceback" not in stack.output


def fingertip(stack):
    return XR3().forward(stack.truth())[:3, 3]


def test_a_pose_in_the_optical_frame_is_reached(stack):
    status = stack.visit(target((0.05, 0.10, 0.75), frame="optical", stamp=stack.stamp()))
    assert values(status)["result"] == "reached", status.message
    assert np.linalg.norm(fingertip(stack) - (0.35, -0.10, 0.05)) < 0.0015
