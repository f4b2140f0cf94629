"""A session of format 1 opens whole for ever. Its file, and the answers beside it, are never made again."""

import shutil
from hashlib import sha256

import pytest

from paretrail import Session, verify
from paretrail.api.event_store import EventStore

from support.processes import json_lines
from support.stored import FORMAT_1

FILE_HASH = "79444c064c7fb474811973a90c982bac868100773987adb249b6b596a633036d"
TAGS = 41


def test_the_file_is_the_frozen_one_and_has_every_type_of_event():
    assert sha256(FORMAT_1.read_bytes()).hexdigest() == FILE_HASH
    with EventStore.open(FORMAT_1) as store:
        assert len({event.tag for turn in store.history.turns for _, event in store.events(turn)}) == TAGS


def test_every_step_reads_as_it_did():
    with Session.open(FORMAT_1, read_only=True) as session:
        for then in json_lines(FORMAT_1.with_suffix(".jsonl").read_text(encoding="utf-8")):
            [now] = json_lines(session.step(then["step"]).to_json())
            assert {name: now[name] for name in then} == then


@pytest.mark.slow
def test_it_verifies_and_can_be_gone_on_with(tmp_path):
    # One of its steps has no short certificate, and a second search settles that at once.
    assert verify(FORMAT_1, time_limit=0.5).ok
    path = shutil.copy(FORMAT_1, tmp_path / "later.trail")
    with Session.open(path, method="tree") as session:
        head = session.head
        for step in range(len(FORMAT_1.with_suffix(".jsonl").read_text(encoding="utf-8").splitlines())):
            session.do(f"goto {step}")
            assert session.aim().proof == "exact"
    assert verify(path, head=head, time_limit=0.5).ok
