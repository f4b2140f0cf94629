"""Processes that are killed, interrupted or left without a terminal."""

import os
import pty
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from paretrail import Session
from paretrail.api.event_store import EventStore

from support.models import CASES
from support.processes import paretrail, started
from support.sessions import HARD_COMMAND, bodies, hard_model, paper_session, until_a_plan

pytestmark = [pytest.mark.slow, pytest.mark.lengthy]


def test_after_three_hundred_kills_every_answer_that_was_shown_is_there(tmp_path):
    loop = [sys.executable, Path(__file__).with_name("crash_loop.py"), CASES / "portfolio.lp", tmp_path, "10", "30"]
    done = subprocess.run(loop, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    answers, kills_in_a_commit = map(int, done.stdout.split())
    assert answers > 30
    assert kills_in_a_commit > 0
    verified = paretrail("verify", *tmp_path.glob("*.trail"))
    assert verified.returncode == 0, verified.stdout


@pytest.fixture
def hard(tmp_path):
    Session.create(hard_model(), tmp_path / "hard.trail", method="tree").close()
    return tmp_path / "hard.trail"


def wait_for_the_solve(path, process):
    """Until it has saved a plan on its way."""
    while not any(b"incumbent_found" in body for body in bodies(path)[1:]):
        assert process.poll() is None
        time.sleep(0.05)


def test_a_solve_that_was_killed_shows_as_interrupted_and_can_be_continued(hard):
    with started("run", hard, HARD_COMMAND) as process:
        wait_for_the_solve(hard, process)
        process.kill()
    assert "nterrupted" in paretrail("log", hard).stdout
    assert "was interrupted" in paretrail("run", hard).stderr
    with Session.open(hard) as session:
        assert session.current.step == 0
        answer = until_a_plan(session, "continue")
        assert (answer.step, answer.proof) == (1, "none")
    assert paretrail("verify", hard).returncode == 0


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_saves_the_best_plan_so_far(hard, sent):
    with started("run", hard, HARD_COMMAND, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
        wait_for_the_solve(hard, process)
        process.send_signal(sent)
        errors = process.communicate()[1]
    assert (process.returncode, errors.strip()) == (130, "paretrail: interrupted; whatever was shown is saved")
    with Session.open(hard) as session:
        assert (session.current.outcome, session.current.proof) == ("stopped", "none")


def test_closing_the_terminal_ends_the_solve_cleanly(hard):
    ours, theirs = pty.openpty()

    def take_terminal():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)
        os.login_tty(theirs)

    with started("run", hard, HARD_COMMAND, preexec_fn=take_terminal, pass_fds=[theirs]) as process:
        os.close(theirs)
        wait_for_the_solve(hard, process)
        os.close(ours)
    assert process.returncode == 130
    with EventStore.open(hard) as store:
        assert store.history.turns[-1].outcome.reason == "cancelled"


def test_a_closed_pipe_ends_quietly(tmp_path):
    path = tmp_path / "piped.trail"
    paper_session(path).close()
    with started("run", path, "--json", "--script", "-") as process:
        process.stdout.readline()
        process.stdout.close()
        process.stdin.write("aim 6 10\n")
        process.stdin.close()
        assert process.stderr.read() == ""
    assert process.returncode == 141
    with Session.open(path) as session:
        assert session.current.values == (3, 6)
