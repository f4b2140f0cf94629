"""Installs the committed tree as a stranger would, and does the main job outside the checkout.

It needs the package index, so it is run by name: python -m pytest tests/release/check_install.py
PARETRAIL_PYTHON names another Python to install for.
"""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from paretrail.sessions.lessons import LESSONS

from support.processes import json_lines, obey_permissions
from support.terminal import Terminal

CHECKOUT = Path(__file__).parents[2]
pytestmark = pytest.mark.timeout(1200)


def run(*command, **options):
    done = subprocess.run([*map(str, command)], capture_output=True, encoding="utf-8", check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.fixture(params=["wheel", "git"])
def installed(request, tmp_path):
    """The folder of a fresh, read-only environment's programs."""
    environment, source = tmp_path / "environment", f"git+{CHECKOUT.as_uri()}"
    run(os.environ.get("PARETRAIL_PYTHON", sys.executable), "-m", "venv", environment)
    pip = [environment / "bin" / "python", "-m", "pip", "--quiet"]
    if request.param == "wheel":
        run("git", "clone", "--quiet", CHECKOUT, tmp_path / "clone")
        run(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, tmp_path / "clone")
        [source] = tmp_path.glob("paretrail-*.whl")
    run(*pip, "install", source)
    run("chmod", "-R", "a-w", environment)
    yield environment / "bin"
    run("chmod", "-R", "u+w", environment)


def test_the_main_job_and_the_lessons(installed, tmp_path):
    desk = tmp_path / "desk"
    desk.mkdir()
    own = {"PARETRAIL_CACHE": str(tmp_path / "cache"), "PARETRAIL_HOME": str(tmp_path / "home")}
    stranger = {"cwd": desk, "env": os.environ | own, "preexec_fn": obey_permissions}
    program = installed / "paretrail"
    located = run(installed / "python", "-c", "import paretrail.sessions as s; print(s.__path__[0])", **stranger)
    shipped = Path(located.stdout.strip())
    assert shipped.is_relative_to(installed.parent)
    assert (shipped.parent / "py.typed").exists()

    commands = ["aim ideal", "improve npv by 5%", "undo", "improve jobs"]
    first = run(program, "run", shipped / "portfolio.lp", *commands, "--json", "--session", "a.trail", **stranger)
    assert "Compiling" in first.stderr and "compiler failed" not in first.stderr
    assert [(answer["step"], answer["proof"]) for answer in json_lines(first.stdout)][-1] == (3, "exact")

    with Terminal([program, "a.trail"], **stranger) as terminal:
        terminal.wait_for("step 3")
        terminal.press("3")
        terminal.wait_for("improve co2")
        terminal.press("q")
        assert terminal.wait() == 0
    assert json_lines(run(program, "show", "a.trail", "--json", **stranger).stdout)[0]["step"] == 4

    for model in ([shipped / "island-power.lp"], [shipped / "capital-plan.xlsx", "--max", "Jobs"]):
        done = run(program, "run", *model, "aim ideal", "--json", "--session", f"{model[0].stem}.trail", **stranger)
        assert json_lines(done.stdout)[-1]["proof"] == "exact"
    run(program, "export", "capital-plan.trail", "--into", shipped / "capital-plan.xlsx", "-o", "plan.xlsx", **stranger)

    lessons = sorted(shipped.glob("*.trail"))
    assert [lesson.name for lesson in lessons] == sorted(lesson.path.name for lesson in LESSONS)
    run(program, "verify", "a.trail", *lessons, **stranger)
    run(program, "report", lessons[0], "-o", "report.html", **stranger)
    assert "<svg" in (desk / "report.html").read_text(encoding="utf-8")
    for command in ("replay", "train"):
        with Terminal([program, command, shipped / "portfolio.trail"], **stranger) as terminal:
            terminal.wait_for("Objectives")
            terminal.press("q")
            assert terminal.wait() == 0
