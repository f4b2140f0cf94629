"""The table of commands, and the line between the rules and the fold."""

import shutil

import pytest
from attrs import evolve as changed
from click.testing import CliRunner

from paretrail import Session, verify
from paretrail.api.commands.table import COMMANDS, USAGE, spell_command
from paretrail.api.session import store_of
from paretrail.cli.main import paretrail
from paretrail.engine import decide
from paretrail.engine.errors import CommandError
from paretrail.engine.events.actions import Continue, Improve, Limit, Release
from paretrail.engine.events.marks import Branched, Dropped, Kept

from support.manual import text_of
from support.sessions import paper_session
from support.stored import FORMAT_1


def test_the_help_of_run_and_the_manual_have_every_command():
    shown = CliRunner().invoke(paretrail, ["run", "--help"]).output
    assert [example for example, _ in USAGE if example not in shown] == []
    assert [verb for verb in COMMANDS if f"`{verb}" not in text_of("docs/commands.md")] == []


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        (Improve("z1", holding=("z1",)), "both improved and held"),
        (Improve("z1", -1), "negative"),
        (Release(7), "no requirement"),
        (Limit("c1", ">=", 3), "no lower limit"),
        (Continue(), "no solve was stopped"),
        (Branched("12"), "cannot be a name"),
        (Kept("a"), "already names"),
        (Dropped(), "not on the shortlist"),
    ],
)
def test_a_recorded_command_that_breaks_a_rule_opens_but_fails_verify(event, cause, tmp_path):
    path = tmp_path / "a.trail"
    with paper_session(path, "aim 6 10", "branch a") as session:
        store = store_of(session)
        index = store.history.events
        store.append(changed(store.history.turns[-1].stamp, command=spell_command(event)), [event])
    with Session.open(path) as session:
        assert session.do("improve z1").values == (4, 4)
    found = verify(path)
    assert (found.event, cause in found.fault) == (index, True)


def test_stricter_rules_refuse_new_commands_and_no_old_file(monkeypatch, tmp_path):
    def refuse(*_):
        raise CommandError("no longer allowed")

    monkeypatch.setattr(decide, "check_action", refuse)
    monkeypatch.setattr(decide, "check_mark", refuse)
    with Session.open(shutil.copy(FORMAT_1, tmp_path)) as session:
        assert len(session.records()) > 1
        for command in ("aim ideal", "note hello"):
            with pytest.raises(CommandError, match="no longer allowed"):
                session.do(command)
