"""A session of each released format opens whole for ever. Its file, and the answers beside it, are never made again."""

import shutil
from hashlib import sha256

import pytest

from paretrail import Session, verify
from paretrail.api.event_store import EventStore

from support.processes import json_lines
from support.stored import FORMAT_1

FORMAT_2 = FORMAT_1.with_name("format-2.trail")
FROZEN = {
    FORMAT_1: ("79444c064c7fb474811973a90c982bac868100773987adb249b6b596a633036d", 41),
    FORMAT_2: ("3f01dc399b40029da947b9dccd88862518e4e3a060aeaf9707e8da939cfb9d29", 57),
}
"""Each file's hash, and how many types of event its format has."""

pytestmark = pytest.mark.parametrize("file", FROZEN, ids=lambda file: file.stem)


def answers_then(file):
    return json_lines(file.with_suffix(".jsonl").read_text(encoding="utf-8"))


def test_the_file_is_the_frozen_one_and_has_every_type_of_event(file):
    with EventStore.open(file) as store:
        tags = {event.tag for turn in store.history.turns for _, event in store.events(turn)}
    assert (sha256(file.read_bytes()).hexdigest(), len(tags)) == FROZEN[file]


def test_every_step_reads_as_it_did(file):
    with Session.open(file, read_only=True) as session:
        for then in answers_then(file):
            [now] = json_lines(session.step(then["step"]).to_json())
            assert {name: now[name] for name in then} == then


@pytest.mark.slow
@pytest.mark.lengthy
def test_it_verifies_and_can_be_gone_on_with(file, tmp_path):
    # One step of format 1 has no short certificate, and a second search settles that at once.
    assert verify(file, time_limit=0.5).ok
    path = shutil.copy(file, tmp_path / "later.trail")
    with Session.open(path, method="tree") as session:
        head = session.head
        for then in answers_then(file):
            session.do(f"goto {then['step']}")
            assert session.aim().proof == "exact"
    assert verify(path, head=head, time_limit=0.5).ok
