"""What `verify` and `certify` can be asked for: a budget, no fallback, a revision, and several processes."""

import shutil

import pytest

from paretrail import certify, verify

from support.processes import paretrail
from support.trails import PAPER, record
from support.workbooks import ROSTER


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    return record(tmp_path_factory.mktemp("demands") / "a.trail", ["aim 6 10", "improve z1"])


def test_over_budget_a_second_search_stands_in_and_is_named(session):
    assert verify(session).searched == ()
    found = verify(session, time_limit=0)
    assert (found.ok, found.searched) == (True, (0, 1, 2))
    assert "Steps 0, 1 and 2: a certificate was over budget" in str(found)


def test_strict_allows_no_second_search(session, monkeypatch):
    assert "there is no certificate" in verify(session, strict=True, time_limit=0).fault
    monkeypatch.delattr("paretrail.api.audit.reproof._refutation")
    assert verify(session, strict=True)


def test_a_proof_that_the_checker_rejects_proves_nothing(session, monkeypatch):
    monkeypatch.setattr("paretrail.engine.proofs.proving.facts.Proof.lines", lambda _: ["leaf G 1 0 { lin 0 } -1"])
    assert "the checker rejects" in verify(session, strict=True).fault
    assert verify(session).searched == (0, 1, 2)


def test_verify_writes_nothing(session, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert verify(shutil.copy(session, "a.trail"))
    assert [path.name for path in tmp_path.iterdir()] == ["a.trail"]


def test_the_model_on_which_the_choice_was_made(session, tmp_path):
    tighter, looser = tmp_path / "tighter.lp", tmp_path / "looser.lp"
    tighter.write_text(PAPER.read_text().replace("63", "55"))
    looser.write_text(PAPER.read_text().replace("63", "70"))
    revised = record(tmp_path / "a.trail", ["aim ideal", f'revise "{tighter}"', "choose it", f'revise "{looser}"'])
    assert verify(revised, model=PAPER, revised_to=tighter)
    assert "step 2 was revised to, which --revised-to checks" in verify(revised, model=tighter).fault
    assert "It is the model that step 3 was revised to" in verify(revised, revised_to=looser).fault
    assert "was not revised" in verify(session, revised_to=PAPER).fault


@pytest.mark.slow
def test_it_says_what_rests_on_the_lowering(session, tmp_path):
    assert "logic" not in str(verify(session))
    assert "stand for the model's logic" in str(verify(record(tmp_path / "a.trail", ["aim ideal"], ROSTER)))


@pytest.mark.slow
def test_several_processes_write_the_same_certificates(session, tmp_path):
    assert paretrail("certify", session, "-o", tmp_path / "shared", "--jobs", 2).returncode == 0
    alone = certify(session, tmp_path / "alone")
    assert sorted(path.name for path in (tmp_path / "shared").iterdir()) == sorted(each.path.name for each in alone)
    assert "Every claim" in paretrail("check-proof", tmp_path / "shared", "--session", session).stdout
