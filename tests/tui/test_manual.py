"""What the manual says of the screens is read from its pages, and tried."""

import re
import shlex
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from textual.keys import _character_to_key

from paretrail.tui.home import Home
from paretrail.tui.room.plan import PlanTab
from paretrail.tui.room.requirements import Requirements
from paretrail.tui.room.screen import Room

from support.processes import paretrail
from support.screens import SMALL, piloted, running, said, send, settle

ROOT = Path(__file__).parents[2]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


@pytest.mark.lengthy
@piloted
async def test_the_tutorial_does_what_it_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with running(Home, SMALL) as pilot:
        for presses, sights in re.findall(r"(?m)^\| (<kbd>.*) \| (.*) \|$", page("tutorial.md")):
            for key, typed in re.findall(r"<kbd>(.*?)</kbd>|`(.*?)`", presses):
                send(pilot, *([key] if key else typed))
                await settle(pilot)
            for words in re.findall(r"`(.*?)`", sights):
                assert words in said(pilot), presses
    assert pilot.app.last_saved.name == "board.trail"
    for line in re.search(r"```sh\n(.*?)```", page("tutorial.md"), re.DOTALL)[1].splitlines():
        result = paretrail(*shlex.split(line, comments=True)[1:])
        assert result.returncode == 0, result.stderr
    assert "Least CO2, and nearly the most jobs" in (tmp_path / "board.html").read_text(encoding="utf-8")
    assert (tmp_path / "shortlist.xlsx").exists()


def test_every_key_is_listed():
    listed = {_character_to_key(key) if len(key) == 1 else key for key in re.findall(r"`(.*?)`", page("screens.md"))}
    for binding in (*Home.BINDINGS, *Room.BINDINGS, *PlanTab.BINDINGS, *Requirements.BINDINGS):
        key = binding.key.split(",")[0]
        assert key.isdigit() or key in listed


@pytest.mark.slow
def test_the_screenshot_can_be_made_and_needs_nothing_from_elsewhere(tmp_path):
    subprocess.run([sys.executable, "-m", "docs.screenshot", tmp_path / "a.svg"], cwd=ROOT, check=True, timeout=240)
    for file in tmp_path / "a.svg", ROOT / "docs" / "screenshot.svg":
        picture = ElementTree.parse(file).getroot()
        assert {part.tag.partition("}")[2] for part in picture.iter()} == {"svg", "title", "rect", "g", "path", "text"}
        assert "Proven" in "".join(picture.itertext())
        assert all(" " not in part.get("x", "") for part in picture.iter()), "some renderers ignore a list of places"
