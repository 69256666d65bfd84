"""Amounts as a refusal states them."""

import math


def _rounded(amount: float) -> str:
    """Whole numbers, except that a small amount never reads as 0."""
    return f"{amount:.0f}" if 9.95 <= amount < 1e9 else f"{amount:.2g}"


def in_degrees(angle: float) -> str:
    """Word an angle given in radians."""
    number = _rounded(math.degrees(angle))
    return "1 degree" if number == "1" else f"{number} degrees"


def in_millimetres(length: float) -> str:
    """Word a length given in metres."""
    return f"{_rounded(length * 1e3)} mm"


def past_limit(name: str, excess: float) -> str:
    """Word a broken limit."""
    return f"{name} {in_degrees(excess)} past its limit"
