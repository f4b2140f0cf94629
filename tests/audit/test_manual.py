"""The pages on audits and training have examples that run, and name every field that programs may rely on."""

import doctest
import shutil
from pathlib import Path

import attrs
import pytest

from paretrail import Attempt, Rerun, Session, Verification
from paretrail.api.ledger import Ledger
from paretrail.api.teaching.records import moves

from support.trails import record

DOCS = Path(__file__).parents[2] / "docs"


def unnamed(page, names):
    text = (DOCS / page).read_text("utf-8")
    return sorted(name for name in names if f"`{name}`" not in text)


@pytest.mark.parametrize("page", ["audit.md", "training.md"])
def test_the_python_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(DOCS.parent / "sessions", tmp_path / "sessions")
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testfile(str(DOCS / page), module_relative=False, encoding="utf-8")
    assert tried and not failed


@pytest.mark.parametrize(("page", "kind"), [("audit.md", Verification), ("audit.md", Rerun), ("training.md", Attempt)])
def test_every_field_of_a_result_is_described(page, kind):
    assert unnamed(page, attrs.fields_dict(kind)) == []


def test_every_field_of_a_move_is_described(tmp_path):
    with Ledger.open(path := record(tmp_path / "a.trail")) as ledger:
        names = {name for m in moves(ledger) for name in (*m, *m["result"], *m["action"], m["action"]["type"])}
    with Session.open(path, read_only=True) as session:
        names |= {name.replace(".z1", ".NAME").replace(".z2", ".NAME") for name in session.records()[0]}
    assert unnamed("training.md", names) == []
