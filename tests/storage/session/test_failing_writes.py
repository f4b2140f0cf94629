"""Each write fails in turn, on real files."""

import itertools
import resource
import signal

import pytest

from paretrail import Session, SessionFileError

from support.faulty_disk import DISK_FULL, IO_ERROR, faulty_disk
from support.processes import json_lines, obey_permissions, paretrail
from support.sessions import paper_session

FAULTS = pytest.mark.parametrize(("code", "cause"), [(DISK_FULL, "disk is full"), (IO_ERROR, "I/O error")])


@pytest.mark.slow
@FAULTS
@pytest.mark.parametrize("lasting", [False, True])
@pytest.mark.parametrize("command", ["improve z1", "undo", "note " + "long " * 1500], ids=["solve", "move", "pages"])
def test_what_is_shown_is_what_is_on_disk_and_the_command_can_be_repeated(command, lasting, code, cause, tmp_path):
    with faulty_disk() as disk:
        disk.code, disk.lasting = code, lasting
        for nth in itertools.count():
            path = tmp_path / f"{nth}.trail"
            with paper_session(path, "aim 6 10") as session:
                before, faults, disk.until_fault = session.head, disk.faults, nth
                try:
                    session.do(command)
                except SessionFileError as error:
                    assert cause in error.cause
                    assert path.name in error.place
                    assert "elsewhere" in error.hint
                disk.until_fault = None
                with Session.open(path, read_only=True) as on_disk:
                    assert on_disk.current == session.current
                if session.head == before:
                    assert session.do(command).outcome == "done"
            if disk.faults == faults:
                break
    assert nth >= 8


@FAULTS
def test_a_new_file_is_whole_or_absent(code, cause, tmp_path):
    path = tmp_path / "new.trail"
    with faulty_disk() as disk:
        disk.code, disk.lasting = code, True
        for nth in itertools.count():
            disk.until_fault = nth
            try:
                paper_session(path).close()
                break
            except SessionFileError as error:
                assert cause in error.cause
                assert not list(tmp_path.iterdir())
    assert nth >= 4
    with Session.open(path) as session:
        assert session.current.ideal == (4, 9)


def test_a_session_whose_folder_is_gone_can_be_saved_elsewhere(tmp_path):
    folder = tmp_path / "stick"
    folder.mkdir()
    with paper_session(folder / "first.trail", "aim 6 10") as session:
        (folder / "first.trail").unlink()
        folder.rmdir()
        with pytest.raises(SessionFileError, match="cannot be saved"):
            session.improve("z1")
        session.save_as(tmp_path / "second.trail")
        session.improve("z1")
    with Session.open(tmp_path / "second.trail") as session:
        assert [session.step(n).values for n in (1, 2)] == [(3, 6), (4, 4)]


@pytest.mark.slow
def test_a_file_that_may_not_grow_keeps_every_answer_that_was_printed(tmp_path):
    path = tmp_path / "full.trail"
    paper_session(path).close()

    def small_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))

    done = paretrail("run", path, "--json", *[f"note {'word ' * 400}"] * 50, preexec_fn=small_disk)
    assert done.returncode == 2
    assert "cannot be saved" in done.stderr
    with Session.open(path) as session:
        assert session.head == json_lines(done.stdout)[-1]["head"]


@pytest.mark.slow
@pytest.mark.parametrize("locked", ["file", "folder"])
def test_a_read_only_session_can_be_read_and_says_why_it_cannot_be_added_to(locked, tmp_path):
    path = tmp_path / "kept.trail"
    paper_session(path, "aim 6 10").close()
    before = path.read_bytes()
    (path if locked == "file" else tmp_path).chmod(0o555)
    done = paretrail("run", path, "--json", "improve z1", preexec_fn=obey_permissions)
    tmp_path.chmod(0o755)
    assert [answer["step"] for answer in json_lines(done.stdout)] == [1]
    assert done.returncode == 2
    assert "read-only" in done.stderr
    assert path.read_bytes() == before
