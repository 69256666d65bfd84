"""Measure how soon `rhino fk` answers, and the memory that converting a long table takes.

Run from the repository's root: `.venv/bin/python benchmarks/kinematics_commands.py`. It takes a few minutes,
and its status is 1 if a bound is missed.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

RHINO = ("-m", "rhino_kinematics")
MOST_DELAY, MOST_GROWTH = 0.3, 5.0  # s, MB
FEW_ROWS, MANY_ROWS = 1_000, 1_000_000
TABLES = {
    "fk": ("name,q1_deg,q2_deg,q3_deg,q4_deg,q5_deg", "row {0},{1},-60,90,-45,0"),
    "ik": ("name,x_mm,y_mm,z_mm,qx,qy,qz,qw", "row {0},300,{1},100,1,0,0,0"),
}


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def cost(*arguments: str) -> Cost:
    """Run Python to its end. This process stays small, since a child's peak memory starts from it."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(arguments)} failed")
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)


def starts_soon() -> bool:
    commands = ("-c", "import numpy"), (*RHINO, "fk", "30", "-60", "90", "-45", "0")
    rounds = [[cost(*command).seconds for command in commands] for _ in range(21)]
    bare, ours = map(statistics.median, zip(*rounds, strict=True))
    print(f"rhino fk: {ours:.3f} s, {ours - bare:.3f} s more than `import numpy` (at most {MOST_DELAY})")
    return ours - bare <= MOST_DELAY


def table_cost(command: str, rows: int) -> Cost:
    header, row = TABLES[command]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        with path.open("w") as file:
            print(header, file=file)
            file.writelines(row.format(index, 200 * index / rows - 100) + "\n" for index in range(rows))
        return cost(*RHINO, command, "--csv", str(path))


def stays_flat(command: str) -> bool:
    few, many = table_cost(command, FEW_ROWS), table_cost(command, MANY_ROWS)
    print(
        f"rhino {command} --csv: {few.megabytes:.1f} MB for {FEW_ROWS:,} rows, {many.megabytes:.1f} MB for "
        f"{MANY_ROWS:,} (at most {MOST_GROWTH:g} more); {MANY_ROWS / many.cpu_seconds:,.0f} rows a CPU second"
    )
    return many.megabytes - few.megabytes <= MOST_GROWTH


if __name__ == "__main__":
    raise SystemExit(0 if all([starts_soon(), *map(stays_flat, TABLES)]) else 1)
