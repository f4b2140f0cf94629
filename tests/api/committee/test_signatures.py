"""Signing and checking, with real keys and the real `ssh-keygen`."""

import json
import os
import shutil
import subprocess
import sys
import time

import pytest
from attrs import evolve as changed

import paretrail
from paretrail import CommandError, ModelError, Session, read_model
from paretrail.engine.events.marks import Signed
from paretrail.storage.session.batches import read_batch, write_batch

from support.committees import new_key, signers_file
from support.processes import PROGRAM
from support.processes import paretrail as run
from support.sessions import bodies, paper_session, rechain
from support.terminal import Terminal
from support.trails import PAPER, forge, record

MEETING = "aim 6 10", "as Sales", "vote for", "as Works", "vote against too slow", "choose it will do"


@pytest.fixture(autouse=True)
def no_agent_but_ours(monkeypatch):
    for name in ("SSH_AUTH_SOCK", "SSH_ASKPASS", "DISPLAY"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    return {"Sales": new_key(folder / "sales"), "Works": new_key(folder / "works", kind="ecdsa")}


@pytest.fixture
def signers(tmp_path, keys):
    return signers_file(tmp_path / "signers", **keys)


@pytest.fixture
def signed(tmp_path, keys):
    return record(tmp_path / "s.trail", [*MEETING, f"sign {keys['Works']}", "as Sales", f"sign {keys['Sales']}"])


def rewritten(original, path, old, new):
    """Replace some words wherever they stand, by others of the same length, and compute the hashes again."""
    assert any(old in body for body in bodies(original))
    rechain(shutil.copy(original, path), [body.replace(old, new) for body in bodies(original)])
    return path


def test_verify_says_who_signed_which_choice_and_what_was_done_after(signed, signers):
    with Session.open(signed, author="Sales") as session:
        session.do("improve z1")
    found = paretrail.verify(signed, signers=signers)
    assert [(s.signer, s.choice, len(s.after)) for s in found.signatures] == [("Works", 1, 1), ("Sales", 1, 1)]
    done = run("verify", signed, "--signers", signers)
    assert done.returncode == 0
    assert "Works signed the choice of step 1" in done.stdout
    assert "Done after it, and signed by nobody, 1 move" in done.stdout


@pytest.mark.parametrize(
    ("old", "new"), [(b"Works", b"Legal"), (b"too slow", b"too fast"), (b"it will do", b"it is bad!")]
)
def test_a_changed_name_or_reason_fails_though_the_hashes_hold(tmp_path, signed, signers, old, new):
    forged = rewritten(signed, tmp_path / "forged.trail", old, new)
    assert paretrail.verify(forged).ok
    assert "something before it was changed" in paretrail.verify(forged, signers=signers).fault
    assert run("verify", forged, "--signers", signers).returncode == 1


@pytest.mark.parametrize(
    "moves",
    [
        [*MEETING[:4], "vote for too slow", MEETING[5]],
        [*MEETING[:4], MEETING[5]],
        [*MEETING[:5], "improve z1", MEETING[5]],
        MEETING,
    ],
    ids=["a changed vote", "a dropped vote", "another choice", "the same moves in another session"],
)
def test_a_signature_holds_for_no_other_record(tmp_path, signed, signers, moves):
    signature = next(body for body in bodies(signed) if isinstance(next(iter(read_batch(body)[1])), Signed))
    time.sleep(0.002)  # Sessions that differ in nothing, not even a time, are one record.
    other = record(tmp_path / "other.trail", moves)
    rechain(other, [*bodies(other), signature])
    assert paretrail.verify(other).ok
    assert "another session's" in paretrail.verify(other, signers=signers).fault


def test_the_key_and_not_the_recorded_name_says_who_signed(tmp_path, keys, signers):
    path = record(tmp_path / "s.trail", [*MEETING, f"sign {keys['Sales']}"])
    assert "Sales, recorded as Works, signed" in str(paretrail.verify(path, signers=signers))


def test_an_unlisted_key_an_unsigned_session_and_a_garbled_signature_fail(tmp_path, signed, keys, signers):
    fewer = signers_file(tmp_path / "fewer", Sales=keys["Sales"])
    assert "does not list" in paretrail.verify(signed, signers=fewer).fault
    assert "no signature" in paretrail.verify(record(tmp_path / "u.trail", MEETING), signers=signers).fault
    forge(signed, tmp_path / "garbled.trail", Signed, lambda event: Signed(event.signature[:90]))
    assert "not an SSH signature" in paretrail.verify(tmp_path / "garbled.trail").fault


def test_the_keys_path_is_not_stored_and_a_path_in_a_file_is_never_opened(tmp_path, signed, keys, monkeypatch):
    assert str(keys["Sales"].parent).encode() not in signed.read_bytes()
    os.mkfifo(trap := tmp_path / "trap")  # Opening it would never return.
    *earlier, (stamp, events) = map(read_batch, bodies(signed))
    rechain(signed, [*bodies(signed)[: len(earlier)], write_batch(changed(stamp, command=f"sign {trap}"), events)])
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("a program was run"))
    with Session.open(signed) as session:
        assert session.records()[-1]["action"] == "sign"
    assert paretrail.verify(signed).head
    moves = paretrail.rerun(signed, read_model(PAPER), tmp_path / "new.trail")
    assert [move.status for move in moves if move.command.startswith("sign")] == ["not_applied"] * 2


def test_a_key_that_cannot_sign_is_explained_and_nothing_is_written(tmp_path, keys, monkeypatch):
    (tmp_path / "words").write_text("no key")
    (tmp_path / "words").chmod(0o600)
    lone = shutil.copy(keys["Sales"].with_suffix(".pub"), tmp_path / "lone.pub")
    session = paper_session(None, *MEETING)
    head = session.head
    for key, words in [
        (tmp_path / "gone", "no such key"),
        (tmp_path / "words", "not an SSH key"),
        (lone, "public key"),
    ]:
        with pytest.raises(CommandError, match=words):
            session.sign(key)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(CommandError, match="not on the PATH"):
        session.sign(keys["Sales"])
    assert session.head == head


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("# nobody\n", "lists no signer"),
        ("Sales {key}\nWorks\n", "line 2.*no SSH key"),
        ("{key}\n", "no name before it"),
        ("Town Hall {key}\n", "in quotes"),
        ("Sales ssh-ed25519 AAAA\n", "damaged"),
        ("{private}", "private key"),
    ],
)
def test_a_malformed_signers_file_is_explained(tmp_path, signed, keys, text, words):
    key, private = keys["Sales"].with_suffix(".pub").read_text().strip(), keys["Sales"].read_text()
    (tmp_path / "bad").write_text(text.format(key=key, private=private))
    with pytest.raises(ModelError, match=words):
        paretrail.verify(signed, signers=tmp_path / "bad")


@pytest.mark.slow
def test_an_agent_signs_for_a_public_key(tmp_path, keys, signers):
    lone = shutil.copy(keys["Sales"].with_suffix(".pub"), tmp_path / "lone.pub")
    path = record(tmp_path / "s.trail", MEETING)
    script = f'ssh-add -q "$0" && "{sys.executable}" -m paretrail run "$1" "sign $2" --json'
    done = subprocess.run(["ssh-agent", "sh", "-c", script, keys["Sales"], path, lone], capture_output=True, check=True)
    (signature,) = paretrail.verify(path, signers=signers).signatures
    assert (signature.signer, signature.signature) == ("Sales", json.loads(done.stdout.splitlines()[-1])["signature"])


@pytest.mark.slow
@pytest.mark.parametrize(("typed", "status"), [("open sesame", 0), ("open barley", 2)])
def test_ssh_keygen_asks_for_the_passphrase_itself(tmp_path, typed, status):
    key, path = new_key(tmp_path / "locked", "open sesame"), record(tmp_path / "s.trail", MEETING)
    with Terminal([*PROGRAM, "run", path, f"sign {key}"]) as terminal:
        terminal.wait_for("passphrase")
        terminal.press(f"{typed}\n")
        assert terminal.wait() == status
    assert typed not in terminal.text
    assert paretrail.verify(path, signers=signers_file(tmp_path / "signers", Sales=key)).ok == (status == 0)
