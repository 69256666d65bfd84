"""A place that the arm is asked to go."""

from dataclasses import dataclass

from rhino_kinematics.kinematics._poses import Array


@dataclass(frozen=True)
class Target:
    """A pose in the arm's base frame, and how its orientation is read."""

    pose: Array
    orientation_mode: str
    base: str
    """The base frame's name."""
    frame: str
    """The frame that it was given in."""
    given: Array
    """Its position in that frame."""

    def __str__(self) -> str:
        # Both frames are shown, since the commonest mistake is to name the wrong one.
        here = f"{point_text(self.pose[:3, 3])} in {self.base}"
        return (
            here
            if self.frame in ("", self.base)
            else f"{here}, given as {point_text(self.given)} in {self.frame}"
        )


def point_text(point: Array) -> str:
    """A position in metres, to the millimetre."""
    x, y, z = (round(value, 3) + 0.0 for value in point.tolist())
    return (
        f"({x:.3f}, {y:.3f}, {z:.3f}) m"
        if max(abs(x), abs(y), abs(z)) < 1e6
        else f"({x:.3g}, {y:.3g}, {z:.3g}) m"
    )
