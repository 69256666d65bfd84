"""Entry point of `rhino`: picks the command and turns errors into one line."""

import argparse
import importlib
import os
import sys
from collections.abc import Sequence

from rhino_kinematics._errors import RhinoError, unknown_name

# Name: (module, summary). A module has `configure(parser)` and `run(options) -> int`, and is
# imported only when its command is chosen, so that no command pays for another's imports.
COMMANDS = {
    "demo": ("_demo", "watch a simulated camera guide the emulated arm"),
    "up": ("_up", "start the nodes, with the arguments of rhino.launch.py"),
    "view": ("_view", "see the running arm in the browser, and move it from there"),
    "emulate": ("_emulate", "offer an emulated controller on a pseudo-terminal"),
    "fk": ("_fk", "find the tool's pose from five joint angles, or a table of them"),
    "ik": ("_ik", "find the joint angles for a pose, or a table of them"),
    "workspace": ("_workspace", "draw the arm's reach and dexterity"),
    "ports": ("_ports", "list the serial ports that an arm could be on"),
    "commission": ("_commission", "check a real arm motor by motor, and write its config file"),
    "status": ("_status", "show the running driver's state and the arm's pose"),
    "home": ("_trigger", "find the home switches"),
    "stop": ("_trigger", "halt the arm, and refuse moves until `rhino resume`"),
    "resume": ("_trigger", "accept moves again after a stop or a jam"),
    "move": ("_move", "move the arm to a point or to joint angles"),
    "grip": ("_grip", "open or close the gripper"),
    "jog": ("_jog", "move the arm with the keyboard"),
    "calibrate-camera": ("_calibrate_camera", "find where the camera is, and write that to a config file"),
    "markers": ("_markers", "write a sheet of markers to print"),
}


def _overview() -> str:
    rows = "\n".join(f"  {name:<18}{summary}" for name, (_, summary) in COMMANDS.items())
    return f"usage: rhino COMMAND [options]\n\n{rows}\n\n`rhino COMMAND --help` lists a command's options."


def _run(name: str, words: Sequence[str]) -> int:
    module_name, summary = COMMANDS[name]
    command = importlib.import_module(f"rhino_kinematics.cli.{module_name}")
    parser = argparse.ArgumentParser(prog=f"rhino {name}", description=summary, allow_abbrev=False)
    parser.set_defaults(command=name)
    command.configure(parser)
    return int(command.run(parser.parse_intermixed_args(words)))


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command. The status is 0 for success, 1 for a refusal and 2 for wrong usage."""
    name, *words = (sys.argv[1:] if argv is None else argv) or ["--help"]
    if name in ("-h", "--help", "help"):
        print(_overview())
        return 0
    if name not in COMMANDS:
        print(f"rhino: {unknown_name('command', name, COMMANDS)}", file=sys.stderr)
        return 2
    try:
        return _run(name, words)
    except RhinoError as error:
        print(f"rhino {name}: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # Python flushes standard output again at exit, which would print a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
