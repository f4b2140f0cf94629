"""The examples of docs/choosing.md and docs/method.md run, and give what the pages say."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sessions", tmp_path / "sessions")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


def shell(script):
    return subprocess.run(["sh", "-ec", script], capture_output=True, encoding="utf-8", check=True).stdout


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)


def test_choosing():
    shell("".join(block for block in blocks("choosing.md", "sh") if "paretrail serve" not in block))
    failed, tried = doctest.testfile(str(ROOT / "docs" / "choosing.md"), module_relative=False, encoding="utf-8")
    assert tried and not failed


def test_method():
    shell("".join(blocks("method.md", "sh")))
    command, output = blocks("method.md", "console")[0].removeprefix("$ ").split("\n", 1)
    assert shell(command).startswith(output)
