"""The examples in docs/python.md and docs/kinematics.md give what they show."""

import doctest
import re
from pathlib import Path

import pytest
from rhino_in_process import rhino

import rhino_kinematics

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.DOTALL))


def test_python_examples():
    examples = doctest.DocTestParser().get_doctest(blocks("python.md", "pycon"), {}, "python.md", None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(examples)
    assert attempted > 20
    assert not failed


def test_every_public_name_is_documented():
    words = set(re.findall(r"\w+", (DOCS / "python.md").read_text("utf-8")))
    methods = [name for name in vars(rhino_kinematics.XR3) if not name.startswith("_")]
    assert {*rhino_kinematics.__all__, *rhino_kinematics.kinematics.__all__, *methods} <= words


def test_commands(tmp_path, monkeypatch):
    pytest.importorskip("matplotlib")
    monkeypatch.chdir(tmp_path)
    steps = re.findall(r"^\$ (\w+) (.*)\n((?:[^$].*\n)*)", blocks("kinematics.md", "console"), re.MULTILINE)
    assert len(steps) > 4
    for program, arguments, shown in steps:
        if program == "cat":
            Path(arguments).write_text(shown)
        else:
            result = rhino(arguments)
            assert result.out + result.err == shown
