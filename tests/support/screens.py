"""Drives the terminal UI in tests, and takes pictures of it."""

import asyncio
import difflib
import functools
import itertools
import os
import re
import subprocess
import time
from contextlib import asynccontextmanager
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest
from rich.cells import cell_len
from rich.style import Style
from textual.events import Key
from textual.keys import _character_to_key
from textual.widgets import Input

from paretrail import Model, Session, read_model
from paretrail.api.session import lookahead_of
from paretrail.api.workspace.unasked import Unasked
from paretrail.sessions.examples import FOLDER
from paretrail.tui.app import ParetrailApp
from paretrail.tui.home import Home
from paretrail.tui.opening import Waiting
from paretrail.tui.room import screen as room_module
from paretrail.tui.room.screen import Room
from paretrail.tui.theme import LIGHT
from paretrail.tui.widgets.dialogs import Dialog

SMALL, LARGE = (80, 24), (140, 40)
_WANTED = Unasked.wanted
_NINE_O_CLOCK = 1_772_442_000  # 2 March 2026, UTC


def piloted(test):
    """Lets a test be `async def`, with a clock that starts at a fixed time and gains a second at each command.

    What the room works out unasked comes at any moment, so it is left out, except within `thinking`.
    """

    @pytest.mark.slow
    @functools.wraps(test)
    def run(*args, **kwargs):
        seconds = itertools.count(_NINE_O_CLOCK)
        clock = SimpleNamespace(**{**vars(time), "time_ns": lambda: next(seconds) * 10**9})
        with mock.patch("paretrail.api.solving.driver.time", clock), mock.patch.object(Unasked, "wanted", lambda _: []):
            return asyncio.run(test(*args, **kwargs))

    return run


async def thinking(pilot):
    """Let the room work out all that it tells unasked, and show it."""
    screen = pilot.app.screen
    with mock.patch.object(Unasked, "wanted", _WANTED):
        screen._look_ahead()
        await until(pilot, lambda: lookahead_of(screen.session).wait(0))
    await settle(pilot)


def session_on(model, *commands, path=None, **options):
    """`model` is an example's name, a file, or a model of either kind."""
    if isinstance(model, str | Path):
        model = read_model(FOLDER / f"{model}.lp" if isinstance(model, str) else model)
    session = Session.create(model if isinstance(model, Model) else Model(model), path, author="planner", **options)
    for command in commands:
        session.do(command)
    return session


@asynccontextmanager
async def running(start, size=LARGE, light=False):
    """The application on any first screen, given as a function that makes it."""
    app = ParetrailApp(start)
    app.animation_level = "none"
    if light:
        app.theme = LIGHT.name
    async with app.run_test(size=size, notifications=True) as pilot:
        await settle(pilot)
        yield pilot


@asynccontextmanager
async def room(session, tab=None, size=LARGE, light=False):
    """The room, which closes the session when it is left. Given a tab's class, it has that tab alone."""
    with mock.patch.object(room_module, "TABS", room_module.TABS if tab is None else (tab,)):
        async with running(lambda: Room(session), size, light) as pilot:
            yield pilot


async def until(pilot, condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, f"It never came about. The screen shows:\n{shown(pilot)}"
        await asyncio.sleep(0.003)


async def settle(pilot):
    """Wait until every key is handled, every command and thread worker has ended, and what came of it is drawn."""
    calm = 0
    while calm < 2:
        await pilot.pause(0.001)
        calm = 0 if _is_busy(pilot.app) else calm + 1
        await until(pilot, lambda: not _is_busy(pilot.app))


def _is_busy(app):
    if app._exit:
        return False
    asked = isinstance(app.screen, Dialog) and not isinstance(app.screen, Waiting)
    threads = any(worker._thread_worker and not worker.is_finished for worker in app.workers)
    commands = any(isinstance(s, Room) and s.runner.job and not s.asking for s in app.screen_stack)
    opening = any(isinstance(s, Home) and s.opening for s in app.screen_stack) and not asked
    return bool(app.typed or threads or commands or opening)


def send(pilot, *keys):
    """All at once, as a quick typist would, and without waiting for anything."""
    for key in keys:
        name = _character_to_key(key) if len(key) == 1 else key
        pilot.app.post_message(Key(name, " " if key == "space" else key if len(key) == 1 else None))


async def press(pilot, *keys):
    """Each key, and then all that comes of it."""
    for key in keys:
        send(pilot, key)
        await settle(pilot)


async def enter(pilot, line):
    """Type a line, and press Enter."""
    send(pilot, *line, "enter")
    await settle(pilot)


async def click(pilot, words, times=1):
    """Click on the first place where these words stand on the screen."""
    assert words in shown(pilot), shown(pilot)
    y, line = next((y, line) for y, line in enumerate(lines(pilot)) if words in line)
    widget, region = pilot.app.screen.get_widget_at(x := cell_len(line[: line.index(words)]), y)
    await pilot.click(widget, offset=(x - region.x, y - region.y), times=times)
    await settle(pilot)


def lines(pilot):
    return [strip.text for strip in pilot.app.screen._compositor.render_strips()]


def shown(pilot):
    """All the text on the screen."""
    return "\n".join(line.rstrip() for line in lines(pilot))


def said(pilot):
    """The text of a dialog, or else of the screen, in one line: for sentences that may be wrapped anywhere."""
    screen = pilot.app.screen
    left, top, right, bottom = (screen.query_one("#box").content_region if screen.is_modal else screen.region).corners
    strips = screen._compositor.render_strips()[top:bottom]
    return " ".join(word for strip in strips for word in strip.crop(left, right).text.split())


def picture(pilot, path):
    """Save a PNG to look at. Needs rsvg-convert and the DejaVu fonts."""
    svg = re.sub(r"@font-face \{.*?\}", "", pilot.app.export_screenshot(), flags=re.DOTALL)
    svg = svg.replace("Fira Code", "DejaVu Sans Mono").replace("font-size: 20px", "font-size: 20.264px")
    svg = svg.replace("<text ", '<text xml:space="preserve" ')
    subprocess.run(["rsvg-convert", "-b", "black", "-o", str(path)], input=svg.encode(), check=True)


def assert_snapshot(pilot, name, widget=None):
    """The text and colours of the screen, or of one widget, against tests/snapshots/NAME-WxH.txt.

    UPDATE_SNAPSHOTS=1 writes the file anew.
    """
    size, screen = pilot.app.size, pilot.app.screen
    for field in screen.query(Input):
        field.cursor_blink = False
        field.refresh()
    left, top, right, bottom = (widget or screen).region.corners
    strips = [strip.crop(left, right) for strip in screen._compositor.render_strips()[top:bottom]]
    file = Path(__file__).parent.parent / "snapshots" / f"{name}-{size.width}x{size.height}.txt"
    now = "\n".join([*(strip.text.rstrip() for strip in strips), "", _colours(strips), ""])
    if os.environ.get("UPDATE_SNAPSHOTS"):
        file.parent.mkdir(exist_ok=True)
        file.write_text(now, encoding="utf-8")
    before = file.read_text(encoding="utf-8")
    assert now == before, "\n".join(difflib.unified_diff(before.splitlines(), now.splitlines(), lineterm="", n=1))


def _colours(strips):
    """A letter for the style of each cell, and then what each letter stands for."""
    letters, rows = {}, []
    for strip in strips:
        cells = [(letter, segment.style or Style()) for segment in strip for letter in segment.text]
        styles = (str(style.background_style if letter == " " else style).lower() for letter, style in cells)
        rows.append("".join(letters.setdefault(style, chr(ord("0") + len(letters))) for style in styles))
    return "\n".join([*rows, "", *(f"{letter} {style}" for style, letter in letters.items())])
