"""New files are of format 2, and a format 1 file becomes one with the first write to it."""

import itertools
import shutil
from contextlib import suppress

import pytest

from paretrail import Session, SessionFileError, recover, verify, write_report

from support.faulty_disk import faulty_disk
from support.sessions import bodies, paper_session, sql
from support.stored import FORMAT_1


def format_of(path):
    return sql(path, "PRAGMA user_version")[0][0]


@pytest.fixture
def old(tmp_path):
    return shutil.copyfile(FORMAT_1, tmp_path / "old.trail")


def test_a_new_file_is_of_format_2(tmp_path):
    paper_session(tmp_path / "new.trail").close()
    assert format_of(tmp_path / "new.trail") == 2


def test_reading_leaves_an_old_file_as_it_is_and_its_copies_keep_its_bytes(old, tmp_path):
    write_report(old, tmp_path / "page.html", verify=False)
    recover(old, tmp_path / "recovered.trail")
    with Session.open(old) as session:
        assert session.do("goto 9999").outcome == "nowhere"
        session.save_as(tmp_path / "copy.trail")
    assert old.read_bytes() == FORMAT_1.read_bytes()
    for name in ("recovered.trail", "copy.trail"):
        assert (format_of(tmp_path / name), bodies(tmp_path / name)) == (2, bodies(old))


@pytest.mark.slow
def test_the_first_write_raises_it_and_keeps_its_receipts(old):
    chain = sql(old, "SELECT * FROM batches")
    with Session.open(old) as session:
        session.do("note later")
    assert format_of(old) == 2
    assert sql(old, "SELECT * FROM batches")[:-1] == chain
    assert verify(old, head=chain[-1][2].hex(), time_limit=0.5).ok


def test_the_number_and_the_first_batch_are_committed_together(old):
    count, seen = len(bodies(old)), set()
    with faulty_disk() as disk:
        for nth in itertools.count():
            shutil.copyfile(FORMAT_1, old)
            with Session.open(old) as session, suppress(SessionFileError):
                faults, disk.until_fault = disk.faults, nth
                session.do("note later")
            disk.until_fault = None
            seen.add((format_of(old), len(bodies(old)) - count))
            if disk.faults == faults:
                break
    assert seen == {(1, 0), (2, 1)}


def test_a_damaged_format_1_file_is_salvaged(old, tmp_path):
    whole = bodies(old)
    old.write_bytes(bytes(4096) + old.read_bytes()[4096:])
    assert recover(old, tmp_path / "new.trail").damage
    assert bodies(tmp_path / "new.trail") == whole
