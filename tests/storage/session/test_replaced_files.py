"""A session's file is replaced, locked or taken away while the session is open."""

import os
import shutil
import sqlite3
from contextlib import closing

import pytest

from paretrail import Session, SessionFileError, verify

from support.sessions import bodies, paper_session


def in_place(copy, path):
    path.write_bytes(copy.read_bytes())


def in_place_keeping_the_time(copy, path):
    before = path.stat()
    in_place(copy, path)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.fixture
def path(tmp_path):
    paper_session(tmp_path / "open.trail", "aim 6 10").close()
    return tmp_path / "open.trail"


def copy_with(path, *commands):
    copy = shutil.copy(path, path.with_name("copy.trail"))
    with Session.open(copy) as other:
        for command in commands:
            other.do(command)
    return copy


def check_refused_and_saved_elsewhere(session, path):
    head, there = session.head, path.read_bytes()
    for command in ("note more", "improve z1", "undo"):
        with pytest.raises(SessionFileError, match=r"(?s)while it was open.*save a copy"):
            session.do(command)
    session.save_as(saved := path.with_name("saved.trail"))
    assert session.head == head
    assert session.improve("z1").values == (4, 4)
    assert path.read_bytes() == there
    assert verify(saved, head=head).ok


@pytest.mark.parametrize("replace", [in_place, in_place_keeping_the_time, os.replace])
@pytest.mark.parametrize("theirs", [[], ["note them"], ["note them", "improve z2"]], ids=["older", "equal", "longer"])
def test_another_version_is_left_alone_and_every_step_can_be_saved(path, replace, theirs):
    copy = copy_with(path, *theirs)
    with Session.open(path) as session:
        session.do("note ours")
        replace(copy, path)
        check_refused_and_saved_elsewhere(session, path)


def test_a_later_version_that_is_renamed_over_it_is_left_alone(path):
    with Session.open(path) as session:
        copy_with(path, "note theirs").replace(path)
        check_refused_and_saved_elsewhere(session, path)


@pytest.mark.parametrize(
    "harm",
    [
        lambda data: b"",
        lambda data: b"minutes\n" * 999,
        lambda data: data[:5000],
        lambda data: data.replace(b"opened", b"OPENED"),
    ],
    ids=["emptied", "text", "half copied", "altered early"],
)
def test_a_file_that_is_no_longer_the_session_is_left_alone(path, harm):
    with Session.open(path) as session:
        path.write_bytes(harm(path.read_bytes()))
        check_refused_and_saved_elsewhere(session, path)


def test_a_copy_that_only_adds_to_it_is_caught_up_with(path):
    with Session.open(path) as session:
        in_place(copy_with(path, "improve z1"), path)
        with pytest.raises(SessionFileError, match="has added"):
            session.do("note ours")
        assert session.do("note ours").step == 2
    assert verify(path).ok


def test_a_copy_is_saved_while_another_holds_the_lock(path, tmp_path):
    with Session.open(path) as session, closing(sqlite3.connect(path)) as other:
        other.execute("BEGIN EXCLUSIVE")
        session.save_as(tmp_path / "saved.trail")
    assert bodies(tmp_path / "saved.trail") == bodies(path)


def test_a_change_of_working_folder_does_not_lose_the_file(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    with Session.open(path.name) as session:
        monkeypatch.chdir("/")
        session.do("note still here")
    assert len(bodies(path)) == 3


@pytest.mark.parametrize("name", ["n" * 244 + ".trail", "n" * 300, "/".join(["folder" * 20] * 5) + "/a.trail"])
def test_a_path_that_is_too_long_is_called_that(name, path):
    long = path.parent / name
    long.parent.mkdir(parents=True, exist_ok=True)
    with pytest.raises(SessionFileError, match="too long"):
        paper_session(long)
    with pytest.raises(SessionFileError, match="too long"):
        if len(long.name) < 256:
            shutil.copy(path, long)
        with Session.open(long) as session:
            session.do("note here")
