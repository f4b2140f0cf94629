"""One session, and more than one process."""

import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from paretrail import Session, SessionFileError
from paretrail.api.event_store import EventStore

from support.processes import json_lines, paretrail, started
from support.sessions import paper_session

WRITER = """
import sys, paretrail
with paretrail.Session.open(sys.argv[1]) as session:
    print("ready", flush=True)
    sys.stdin.readline()
    for number in range(60):
        while True:
            try:
                session.do(f"note {sys.argv[2]} {number}")
                break
            except paretrail.SessionFileError as error:
                assert "another process" in error.cause, error
"""


@pytest.fixture
def path(tmp_path):
    paper_session(tmp_path / "shared.trail", "aim 6 10").close()
    return tmp_path / "shared.trail"


@pytest.mark.slow
def test_a_writer_that_was_overtaken_is_refused_and_catches_up(path):
    with Session.open(path) as session:
        assert paretrail("run", path, "improve z1").returncode == 0
        with pytest.raises(SessionFileError, match="another process has added"):
            session.improve("z2")
        assert (session.current.step, session.current.values) == (2, (4, 4))
        assert session.improve("z2").step == 3


@pytest.mark.slow
def test_racing_writers_never_fork_the_chain_and_readers_get_through(path):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    writers = [subprocess.Popen([sys.executable, "-c", WRITER, path, name], **pipes) for name in "ab"]
    assert [writer.stdout.readline() for writer in writers] == ["ready\n"] * 2
    for writer in writers:
        writer.stdin.close()
    heads = set()
    while any(writer.poll() is None for writer in writers):
        with EventStore.open(path) as reader:
            heads.add(reader.head)
    for writer in writers:
        writer.stdout.close()
        assert writer.returncode == 0
    with EventStore.open(path) as store:
        notes = [turn.event.text for turn in store.history.notes[1]]
        assert heads <= {head.hex() for head in store.hashes}
    assert sorted(notes) == sorted(f"{name} {number}" for name in "ab" for number in range(60))


@pytest.mark.slow
def test_an_idle_writer_and_a_slow_reader_hold_no_lock(path):
    with started("run", path, "--json", "--script", "-") as writer, EventStore.open(path) as reader:
        writer.stdout.readline()
        half_read = reader.file.batches()
        next(half_read)
        with closing(sqlite3.connect(path, timeout=0)) as other:
            other.execute("BEGIN EXCLUSIVE")
        assert json_lines(writer.communicate("improve z1\n")[0])[0]["step"] == 2
