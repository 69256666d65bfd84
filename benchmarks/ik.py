"""Time the XR-3's inverse kinematics against EAIK: same poses, one thread, taking turns in one run.

Run from the repository's root: `.venv/bin/python benchmarks/ik.py`. The status is 1 if a bound is missed.
"""

import gc
import platform
import time
import tracemalloc
from collections.abc import Callable
from importlib.metadata import version

import numpy as np
from eaik.IK_DH import DhRobot

from rhino_kinematics import XR3
from rhino_kinematics.kinematics import JOINT_NAMES

SINGLE_POSES, BATCH_POSES, MANY_POSES = 2_000, 100_000, 1_000_000


def legal_angles(arm: XR3, count: int) -> np.ndarray:
    """Draw seeded angles evenly from within the limits."""
    low, high = np.array([getattr(arm.limits, name) for name in JOINT_NAMES]).T
    drawn = np.random.default_rng(0).uniform(low, high, (3 * count, 5))
    return drawn[arm.limits.excess(drawn).max(axis=1) <= 0][:count]


def best_times(rounds: int, *jobs: tuple[Callable[[], object], int]) -> list[float]:
    """Run (job, poses) pairs in turn, and return each one's least CPU microseconds a pose."""
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for index, (job, poses) in enumerate(jobs):
            start = time.process_time()
            result = job()
            best[index] = min(best[index], (time.process_time() - start) / poses * 1e6)
            del result  # freed off the clock, for both solvers
    return best


def each(solve: Callable[[np.ndarray], object], poses: list[np.ndarray]) -> tuple[Callable[[], None], int]:
    """Return the job that solves the poses one call at a time."""

    def job() -> None:
        for pose in poses:
            solve(pose)

    return job, len(poses)


def working_megabytes(arm: XR3, poses: np.ndarray) -> float:
    """Return the peak allocation of `inverse_batch` beyond its input and its output."""
    tracemalloc.start()
    result = arm.inverse_batch(poses)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (peak - result.angles.nbytes - result.valid.nbytes - result.legal.nbytes) / 1e6


def main() -> int:
    arm = XR3()
    peer = DhRobot(*np.array([(link.alpha, link.a, link.d) for link in arm.chain.links]).T.copy())
    angles = legal_angles(arm, MANY_POSES)
    many = arm.forward_batch(angles)
    batch, singles, seed = many[:BATCH_POSES], list(many[:SINGLE_POSES]), angles[-1]
    gc.disable()  # as timeit does

    theirs, branches, inverse = best_times(
        60, each(peer.IK, singles), each(arm.branches, singles), each(lambda p: arm.inverse(p, seed), singles)
    )
    their_batch, our_batch, our_many = best_times(
        7,
        (lambda: peer.IK_batched(batch, num_worker_threads=1), len(batch)),
        (lambda: arm.inverse_batch(batch), len(batch)),
        (lambda: arm.inverse_batch(many), len(many)),
    )
    memory = working_megabytes(arm, many)

    print(f"Python {platform.python_version()}, NumPy {np.__version__}, EAIK {version('EAIK')}")
    print(f"{'microseconds a pose':<28}{'ours':>8}{'EAIK':>8}{'speed-up':>10}{'at least':>10}")
    held = []
    for name, ours, peers, bound in (
        ("branches", branches, theirs, 1.0),
        ("inverse", inverse, theirs, 0.25),
        (f"inverse_batch, {len(batch):,}", our_batch, their_batch, 10.0),
        (f"inverse_batch, {len(many):,}", our_many, their_batch, 10.0),
    ):
        held.append(peers / ours >= bound)
        print(f"{name:<28}{ours:>8.3f}{peers:>8.3f}{peers / ours:>10.2f}{bound:>10.2f}")
    print(f"working memory for {len(many):,} poses: {memory:.1f} MB (at most 100)")
    growth = our_many / our_batch
    print(f"time a pose, {len(many):,} against {len(batch):,}: {growth:.2f} times (at most 1.5)")
    return 0 if all(held) and memory < 100 and growth <= 1.5 else 1


if __name__ == "__main__":
    raise SystemExit(main())
