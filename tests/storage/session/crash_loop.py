"""Run by test_crashes: forks a writer, kills it at a random moment, and checks the file, over and over.

Forking spares each round the start-up, so the kills land in solves and commits.
"""

import os
import random
import signal
import sys
import time
from pathlib import Path

from paretrail import Session, read_model
from paretrail.api.session import store_of

COMMANDS = ["aim ideal", "improve npv by 5%", "improve jobs", "improve co2 by 2%", "undo", "note seen", "redo"]


def write_for_ever(path, pipe, rng):
    with Session.open(path) as session:
        os.write(pipe, b"ready\n")
        while True:
            command = rng.choice(COMMANDS) if session.current.step else "aim ideal"
            os.write(pipe, f"{session.do(command).head}\n".encode())


def crash(path, rng):
    """Gives the heads that were shown, and whether the kill cut a commit short."""
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            write_for_ever(path, writing, rng)
        finally:
            os._exit(1)
    os.close(writing)
    with os.fdopen(reading) as shown:
        assert shown.readline() == "ready\n"
        time.sleep(rng.uniform(0, 0.015))
        os.kill(child, signal.SIGKILL)
        assert os.waitpid(child, 0)[1] == signal.SIGKILL
        return shown.read().split(), Path(f"{path}-journal").exists()


def main(model, folder, files, kills):
    answers = in_commit = 0
    for number in range(int(files)):
        path, shown = Path(folder) / f"{number}.trail", set()
        with Session.create(read_model(model), path) as session:
            session.aim()
        for kill in range(int(kills)):
            heads, cut_short = crash(path, random.Random(f"{number} {kill}"))
            shown.update(heads)
            in_commit += cut_short
            with Session.open(path, read_only=kill % 2 == 0) as session:
                assert shown <= {head.hex() for head in store_of(session).hashes}
        answers += len(shown)
    print(answers, in_commit)


if __name__ == "__main__":
    main(*sys.argv[1:])
