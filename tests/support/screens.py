"""Drives the terminal UI in tests, and takes pictures of it."""

import asyncio
import functools
import itertools
import re
import subprocess
import time
from contextlib import asynccontextmanager
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

from paretrail import Model, Session, read_model
from paretrail.sessions.examples import FOLDER
from paretrail.tui import room as room_module
from paretrail.tui.app import ParetrailApp
from paretrail.tui.room import Room
from paretrail.tui.theme import LIGHT

SMALL, LARGE = (80, 24), (140, 40)
_NINE_O_CLOCK = 1_772_442_000  # 2 March 2026, UTC


def piloted(test):
    """Lets a test be `async def`, with a clock that starts at a fixed time and gains a second at each command."""

    @functools.wraps(test)
    def run(*args, **kwargs):
        seconds = itertools.count(_NINE_O_CLOCK)
        clock = SimpleNamespace(**{**vars(time), "time_ns": lambda: next(seconds) * 10**9})
        with mock.patch("paretrail.api.driver.time", clock):
            return asyncio.run(test(*args, **kwargs))

    return run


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


async def settle(pilot):
    """Wait until every command and thread worker has ended, and what came of it is drawn."""
    app, calm = pilot.app, 0
    while calm < 2:
        await pilot.pause(0.002)
        threads = any(worker._thread_worker and not worker.is_finished for worker in app.workers)
        commands = any(isinstance(screen, Room) and screen.runner.job for screen in app.screen_stack)
        calm = 0 if threads or commands else calm + 1


async def press(pilot, *keys):
    await pilot.press(*keys)
    await settle(pilot)


async def click(pilot, words, times=1):
    """Click on the first place where these words stand on the screen."""
    from rich.cells import cell_len

    y, line = next((y, line) for y, line in enumerate(lines(pilot)) if words in line)
    await pilot.click(offset=(cell_len(line[: line.index(words)]), y), times=times)
    await settle(pilot)


def lines(pilot):
    return [strip.text for strip in pilot.app.screen._compositor.render_strips()]


def shown(pilot):
    """All the text on the screen."""
    return "\n".join(line.rstrip() for line in lines(pilot))


def picture(pilot, path):
    """Save a PNG to look at. Needs rsvg-convert and the DejaVu fonts."""
    svg = re.sub(r"@font-face \{.*?\}", "", pilot.app.export_screenshot(), flags=re.DOTALL)
    svg = svg.replace("Fira Code", "DejaVu Sans Mono").replace("font-size: 20px", "font-size: 20.264px")
    subprocess.run(["rsvg-convert", "-b", "black", "-o", str(path)], input=svg.encode(), check=True)
