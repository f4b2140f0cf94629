"""The pages on audits and training name every field that programs may rely on."""

import attrs
import pytest

from paretrail import Attempt, Rerun, Session, Verification
from paretrail.api.event_store import EventStore
from paretrail.api.views.records import moves

from support.manual import text_of
from support.trails import record


def unnamed(page, names):
    text = text_of(f"docs/{page}")
    return sorted(name for name in names if f"`{name}`" not in text)


@pytest.mark.parametrize(("page", "kind"), [("audit.md", Verification), ("audit.md", Rerun), ("training.md", Attempt)])
def test_every_field_of_a_result_is_described(page, kind):
    assert unnamed(page, attrs.fields_dict(kind)) == []


def test_every_field_of_a_move_is_described(tmp_path):
    with EventStore.open(path := record(tmp_path / "a.trail")) as store:
        names = {name for m in moves(store) for name in (*m, *m["result"], *m["action"], m["action"]["type"])}
    with Session.open(path, read_only=True) as session:
        names |= {name.replace(".z1", ".NAME").replace(".z2", ".NAME") for name in session.records()[0]}
    assert unnamed("training.md", names) == []
