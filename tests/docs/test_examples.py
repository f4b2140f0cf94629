"""The manual's examples run, and give what the pages say."""

import doctest
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.manual import ROOT, blocks

pytestmark = [pytest.mark.slow, pytest.mark.lengthy]

NOT_RUN = ("make ", "pip install", "paretrail serve", "paretrail replay", "paretrail train")
"""These install something, or wait for a person."""
WITH_PYTHON = "audit", "choosing", "committee", "models", "python", "questions", "training"


@pytest.fixture(autouse=True)
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sessions", tmp_path / "sessions")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


def shell(script):
    done = subprocess.run(["sh", "-ec", script], capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def run_commands(page):
    shell("".join(block for block in blocks(page, "sh") if not any(words in block for words in NOT_RUN)))


@pytest.mark.parametrize(
    "page",
    ["README.md", *(f"docs/{name}.md" for name in WITH_PYTHON)],
)
def test_the_commands_and_then_the_python(page):
    run_commands(page)
    failed, tried = doctest.testfile(str(ROOT / page), module_relative=False, encoding="utf-8")
    assert tried
    assert not failed


def test_the_commands_on_workbooks():
    run_commands("docs/workbooks.md")
    assert Path("capital-planned.xlsx").exists()


def test_the_tableau_of_the_papers_example():
    run_commands("docs/paper.md")
    command, output = blocks("docs/paper.md", "console")[0].removeprefix("$ ").split("\n", 1)
    assert shell(command).startswith(output)
