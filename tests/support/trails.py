"""Recorded sessions, and the installed command to read them with."""

import subprocess
import sys

from paretrail import Session, read_model
from paretrail.sessions.examples import FOLDER

PAPER = FOLDER / "paper-example.lp"
HOSTILE = "<script>alert(1)</script> [bold red]x[/] [/nope] **y** | `z` {{7*7}}"

EVERYTHING = (
    "aim 6 10",
    "improve z1",
    "improve z1",
    "keep first",
    "undo",
    "branch other",
    "require z2 >= 7",
    "require x2 <= 1",
    "improve z2 by 100",
    "scale 1 2",
    "limit c1 <= 15",
    "release all",
    f"note {HOSTILE}",
    "choose it will do",
)
"""On the paper's example, with every outcome but a stop."""


def record(path, commands=EVERYTHING, model=PAPER, **settings):
    with Session.create(read_model(model), path, author="ada", **settings) as session:
        for command in commands:
            session.do(command)
    return path


def paretrail(*arguments, **options):
    command = [sys.executable, "-m", "paretrail", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", **options)
