"""Keeps every test, and every process that one starts, on this checkout and on the loopback interface."""

import os
from pathlib import Path

from rhino_kinematics.standalone._runtime import confine_to_loopback

confine_to_loopback()
_ROOT = str(Path(__file__).parents[1])
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [_ROOT, os.environ.get("PYTHONPATH")]))
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
