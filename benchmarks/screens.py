"""How soon the terminal UI answers a key: from writing it to a pseudo-terminal to the last byte of the repaint.

The session is on disk, so each time includes its commit.
"""

import argparse
import os
from itertools import product
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.instances import FAMILIES, knapsack
from paretrail import Model, Session, read_model
from paretrail.api.session import store_of
from paretrail.engine.problem import model as engine
from paretrail.sessions.examples import FOLDER
from tests.support.processes import PROGRAM
from tests.support.terminal import Terminal

_FRAMES = 0.035  # seconds of silence, two frames, by which a repaint is over
_THINKING = 0.6  # and by which the look-ahead is done, and the near misses that come unasked are marked


def long_session(path: Path, steps: int) -> None:
    """A wandering walk on the portfolio, with branches and notes. It ends in a fresh line from the ideal point."""
    rng = Random(0)
    with Session.create(read_model(FOLDER / "portfolio.lp")) as session:
        history, names = store_of(session).history, list(session.model.objectives)
        session.aim()
        while len(history.steps) < steps:
            session.improve(rng.choice(names), rng.choice(["1%", "5%"]))
            if rng.random() < 0.1:
                session.do(
                    rng.choice(["undo", "undo", "note a remark", f"goto {rng.randrange(1, len(history.steps))}"])
                )
        session.aim()
        session.save_as(path)


def wide_session(path: Path) -> None:
    """An assignment with 2,500 decisions, at its first step."""
    with Session.create(Model(FAMILIES["assignment"](50, 3, 0)), path) as session:
        session.aim()


def hard_session(path: Path) -> str:
    """Gives a command that would take hours: to halve several totals at once."""
    rows = [objective.expression for objective in knapsack(60, 5).objectives]
    halved = [engine.Linear(row.variables, row.coefficients, -(sum(row.coefficients) // 2)) for row in rows]
    objectives = [engine.Objective(f"{s}{i}", s, row) for i, row in enumerate(halved) for s in ("max", "min")]
    variables = tuple(engine.Variable(f"x{j}", 0, 1) for j in range(60))
    with Session.create(Model(engine.Model(variables, tuple(objectives))), path) as session:
        session.do("note opened")
    return "aim" + " 0" * len(objectives)


def repaint(terminal: Terminal, key: str, words: str) -> float:
    typed = terminal.press(key)
    terminal.wait_for(words)
    while terminal.read(_FRAMES):
        pass
    seconds = terminal.last_written - typed
    while terminal.read(_THINKING):
        pass
    return seconds


def keys(path: Path, size: tuple[int, int], steps: int, rounds: int) -> dict[str, list[float]]:
    with Terminal([*PROGRAM, path], size) as terminal:
        repaint(terminal, "", f"step {steps}")
        hits = [repaint(terminal, "123"[i % 3], f"step {steps + i + 1}") for i in range(rounds)]
        undos = [repaint(terminal, "u", f"step {steps + rounds - i - 1}") for i in range(rounds)]
        forks = []
        for i in range(rounds):
            forks.append(repaint(terminal, "123"[i % 3], f"step {steps + rounds + i + 1}"))
            repaint(terminal, "u", f"step {steps}")
    return {"undo": undos, "look-ahead hit": hits, "look-ahead hit that forks": forks}


def escapes(path: Path, command: str, rounds: int) -> list[float]:
    """With a terminal that sends a bare escape byte, which Textual holds back for 100 ms."""
    times = []
    with Terminal([*PROGRAM, path]) as terminal:
        terminal.wait_for("Objectives")
        for _ in range(rounds):
            terminal.press(f":{command}\r")
            terminal.wait_for("best so far")
            typed = terminal.press("\x1b")
            terminal.wait_for("Stopped")
            times.append(terminal.last_written - typed)
            while terminal.read(0.2):
                pass
        terminal.press("q")
        terminal.wait()
    with Session.open(path) as session:
        if (session.current.step, session.current.proof) != (rounds, "none"):
            raise SystemExit("The stopped solves are not on record.")
    return times


def _row(what: str, times: list[float], goal: int) -> str:
    return f"| {what} | {median(times) * 1000:.0f} | {max(times) * 1000:.0f} | {goal} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=5000)
    parser.add_argument("--rounds", type=int, default=20)
    given = parser.parse_args()
    print("| Key to repaint | Median, ms | Slowest, ms | Goal, ms |\n|---|--:|--:|--:|")
    with TemporaryDirectory() as folder:
        os.environ["PARETRAIL_HOME"] = folder
        long_session(long := Path(folder, "long.trail"), given.steps)
        wide_session(wide := Path(folder, "wide.trail"))
        cases = (long, given.steps, f"{given.steps:,} steps"), (wide, 1, "2,500 decisions")
        for (path, steps, about), (width, height) in product(cases, [(80, 24), (140, 40)]):
            (copy := Path(folder, f"{steps}-{width}.trail")).write_bytes(path.read_bytes())
            for what, times in keys(copy, (width, height), steps, given.rounds).items():
                print(_row(f"{what}, {about}, {width}×{height}", times, 50), flush=True)
        command = hard_session(hard := Path(folder, "hard.trail"))
        print(_row("Escape during a hard solve", escapes(hard, command, given.rounds), 200))


if __name__ == "__main__":
    main()
