"""matplotlib, which is optional and slow to import, for the commands that draw."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rhino_kinematics._errors import InvalidInput, RhinoError, quoted


def new_figure(**options: Any) -> Any:
    """A matplotlib Figure, or a RhinoError that says what to install."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise RhinoError(
            "drawing needs matplotlib: install python3-matplotlib, or matplotlib with pip"
        ) from None
    return Figure(**options)


def save_figure(figure: Any, path: Path, suffixes: Sequence[str], **options: Any) -> None:
    """Write `figure` in the format that the path's suffix names."""
    if path.suffix.lower() not in suffixes:
        raise InvalidInput(f"the file must end in {' or '.join(suffixes)}, unlike {quoted(str(path))}")
    try:
        figure.savefig(path, **options)
    except OSError as error:
        raise InvalidInput(f"cannot write {quoted(str(path))}: {error.strerror}") from None
