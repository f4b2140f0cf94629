"""Several people in the room."""

import pytest

from paretrail import verify
from paretrail.sessions.examples import FOLDER
from paretrail.tui.committee.tab import CommitteeTab

from support.committees import meeting, new_key, signers_file
from support.processes import PROGRAM
from support.screens import LARGE, SMALL, assert_snapshot, click, enter, piloted, press, room, said, session_on, shown
from support.terminal import Terminal

DISSENT = "vote for", "as Finance", "vote against Upkeep would double within three years"


@pytest.mark.parametrize("size", [SMALL, LARGE], ids=["small", "large"])
@pytest.mark.parametrize("members", [2, 12])
@piloted
async def test_the_view(members, size):
    async with room(meeting(members, *DISSENT), size=size) as pilot:
        await click(pilot, "Committee")
        assert "Proven: no plan has a smaller" in said(pilot)
        await press(pilot, "down")
        assert "Finance is against it: “Upkeep" in shown(pilot)
        assert_snapshot(pilot, f"committee-{members}")


@piloted
async def test_a_meeting_by_keys():
    session = session_on("paper-example", "aim 4 0")
    async with room(session) as pilot:
        assert "Committee" not in shown(pilot)
        await enter(pilot, "ASales")
        await press(pilot, "W", "enter", "C")
        assert "two" in said(pilot)
        await enter(pilot, "A[b]Works")
        await press(pilot, "W", "right", "enter")
        await enter(pilot, "0 10")
        await press(pilot, "C", "V", "right", "enter")
        await enter(pilot, "")
        assert "reason" in said(pilot)
        await enter(pilot, "too slow")
        assert "[b]Works against: “too slow”" in shown(pilot)
        assert [(member.name, member.wish) for member in session.current.members] == [
            ("Sales", (4, 4)),
            ("[b]Works", (0, 10)),
        ]
        await press(pilot, "A", "enter", "A", "enter")
        assert session.author == "Sales"


@piloted
async def test_own_best_plans_are_found_in_the_background_and_nothing_is_written():
    session = meeting(3, 'require "Flood wall" = 0')
    head = session.head
    async with room(session, CommitteeTab) as pilot:
        assert "…" not in "".join(line[:60] for line in shown(pilot).splitlines())
        assert "gives up most" in shown(pilot)
        assert session.head == head
        await click(pilot, "★ ideal  ", times=2)
        assert session.current.step == 1


@pytest.mark.slow
def test_the_terminal_is_lent_to_ssh_keygen_for_a_passphrase(tmp_path, monkeypatch):
    monkeypatch.delenv("SSH_AUTH_SOCK", raising=False)
    key, path = new_key(tmp_path / "locked", "open sesame"), tmp_path / "s.trail"
    session_on(FOLDER / "paper-example.lp", "aim 6 10", "choose it will do", path=path).close()
    with Terminal([*PROGRAM, path], SMALL) as terminal:
        terminal.wait_for("Back where you stood")
        terminal.press("S")
        terminal.wait_for("Name your SSH key")
        terminal.press(f"\x15{key}\r")
        terminal.wait_for("Enter passphrase")
        terminal.press("open sesame\n")
        terminal.wait_for("Signed everything so far")
        assert "sesame" not in terminal.text
        terminal.press("q")
        assert terminal.wait() == 0
    assert verify(path, signers=signers_file(tmp_path / "signers", Sales=key)).signatures[0].choice == 1
