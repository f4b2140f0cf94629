"""The first screen: recent sessions, examples, lessons, and a way to any file."""

from collections.abc import Awaitable, Callable, Iterator
from functools import partial
from pathlib import Path
from typing import ClassVar

from attrs import evolve as changed
from attrs import frozen
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Vertical
from textual.content import Content
from textual.screen import Screen
from textual.widgets import Static

from paretrail.api.workspace.files import ReadOptions, is_in_data_folder, recent_sessions
from paretrail.sessions.examples import EXAMPLES
from paretrail.sessions.lessons import LESSONS, Lesson
from paretrail.tui.app import ParetrailApp
from paretrail.tui.opening import Cancelled, Opening, Settings
from paretrail.tui.room.progress import COMPILING
from paretrail.tui.view import text
from paretrail.tui.widgets.dialogs import Choice, explained
from paretrail.tui.widgets.edges import Edge
from paretrail.tui.widgets.files import FilePicker
from paretrail.tui.widgets.keys import hint, in_a_row
from paretrail.tui.widgets.lines import Lines
from paretrail.tui.widgets.palette import Offer
from paretrail.tui.words import fit

_TITLE_WIDTH = 20
_ROWS_FOR_THE_REST = 15 + len(EXAMPLES) + len(LESSONS)  # of the screen, besides the recent sessions
_WATCH, _TRY = "Watch it", "Make the moves myself"
_MASTHEAD = """\
[$here]╭─╮╭─╮╭─╮╭─╮╶┬╴╭─╮╭─╮╷╷  [/]   [$quiet]○[/][$frame]─╮[/]
[$here]├─╯├─┤├┬╯├╴  │ ├┬╯├─┤││  [/]     [$kept]★[/][$frame]──╮[/]      Choose among plans that trade
[$here]╵  ╵ ╵╵╰╴╰─╯ ╵ ╵╰╴╵ ╵╵╰─╴[/]        [$better]✔[/]      one goal against another."""


@frozen
class _Entry:
    title: str
    summary: str
    run: Callable[[], object]


class Home(Screen[None]):
    HELP = """New here? Open an example, and press `1`, `2` or `3` to see what improving one objective costs the others.

    Your own model can be a workbook with a Solver model, a table with a row for each decision, or a solver's
    file: LP, MPS or MathOptFormat. Its session is saved beside it as you go."""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("o,ctrl+o", "browse", tooltip="Open: A table, a model or a session"),
        Binding("n", "new_model", tooltip="Open: Start a new model"),
        Binding("q", "app.quit"),
    ]
    app: ParetrailApp

    def __init__(self, file: Path | None = None, settings: Settings = Settings()) -> None:
        """Open the file at once, if one is given. If that fails, the application ends with the reason."""
        super().__init__(classes="" if file is None else "passing")
        self._file, self._settings = file, settings
        self._rows: list[_Entry | str] = []
        self._lines = Lines(self._draw, lambda i: isinstance(self._rows[i], _Entry))
        self._foot = Edge(self._keys)
        self.opening = False

    def compose(self) -> ComposeResult:
        with Container(id="lobby"):
            yield Vertical(Static(_MASTHEAD, id="masthead"), self._lines)
        yield self._foot

    def on_mount(self) -> None:
        self._list()
        self._lines.show(len(self._rows))
        self.set_interval(0.5, self._foot.redraw)
        self.call_after_refresh(self.run_worker, self.app.prepare_solver, thread=True)
        if self._file is not None:
            self.open(self._file, self._settings)

    def on_lines_picked(self, message: Lines.Picked) -> None:
        if isinstance(entry := self._rows[message.index], _Entry):
            entry.run()

    def offers(self) -> Iterator[Offer]:
        for section, entries in self._sections().items():
            yield from (Offer(section, entry.title, entry.run) for entry in entries if section != "Your own")

    def action_browse(self) -> None:
        self.app.push_screen(FilePicker(), lambda entry: None if entry is None else self.open(entry[0]))

    def action_new_model(self) -> None:
        from paretrail.tui.editor.new_model import NewModelScreen

        self.app.push_screen(NewModelScreen(), lambda path: None if path is None else self.open(path))

    def open(self, file: Path, settings: Settings | None = None) -> None:
        self._enter(partial(self._room, file, settings or self._settings_for(file)), to_top=True)

    def _enter(self, make: Callable[[], Awaitable[Screen[None]]], to_top: bool = False) -> None:
        """Make a screen and show it.

        `to_top` is for a session, which is the first of the recent ones once it is left.
        """
        if not self.opening:
            self.opening = True
            self.run_worker(self._show(make, to_top), "opening")

    def _settings_for(self, file: Path) -> Settings:
        """Return the settings for another file.

        Options for reading belong to the file that they came with, and a session has its scale.
        """
        scale = None if file.suffix == ".trail" else self._settings.scale
        return changed(self._settings, reading=ReadOptions(), scale=scale)

    async def _room(self, file: Path, settings: Settings) -> Screen[None]:
        from paretrail.tui.room.screen import Room

        opened = await Opening(self.app, file, settings).open()
        return Room(opened.session, opened.method, opened.news, opened.first)

    async def _lesson(self, lesson: Lesson) -> Screen[None]:
        from paretrail.api.teaching.replay import Replay
        from paretrail.api.teaching.training import Training
        from paretrail.tui.teaching.replay import ReplayScreen
        from paretrail.tui.teaching.train import TrainScreen

        words = f"{lesson.summary}.\n\nWatch the recorded moves with their notes, or make each yourself and compare."
        answer = await self.app.push_screen_wait(Choice(lesson.title, words, [_WATCH, _TRY, "Cancel"]))
        if answer == _WATCH:
            return ReplayScreen(Replay(lesson.path), self._settings.author, by_events=lesson.method == "cuts")
        if answer == _TRY:
            return TrainScreen(Training(lesson.path, time_limit=self._settings.time_limit), self._settings.author)
        raise Cancelled

    async def _show(self, make: Callable[[], Awaitable[Screen[None]]], to_top: bool) -> None:
        try:
            screen = await make()
        except Cancelled:
            self._come_back()
        except Exception as error:
            if self.has_class("passing"):
                self.app.fail(error)
            else:
                self.app.push_screen(Choice("It cannot be opened", explained(error)))
        else:
            await self.app.push_screen(screen, lambda _: self._come_back(to_top))
        finally:
            self.opening = False

    def _come_back(self, to_top: bool = False) -> None:
        from_end = len(self._rows) - (self._lines.cursor or 0)  # only the recent sessions, at the top, come and go
        self.remove_class("passing")
        self._list()
        self._lines.show(len(self._rows), 0 if to_top else len(self._rows) - from_end)
        self.set_focus(self._lines)

    def _sections(self) -> dict[str, list[_Entry]]:
        recent = []
        for each in recent_sessions()[: max(3, self.app.size.height - _ROWS_FOR_THE_REST)]:
            where = "" if is_in_data_folder(each.path) else f" · {_short(each.path.parent)}"
            recent.append(_Entry(each.path.stem, each.summary + where, partial(self.open, each.path)))
        return {
            "Recent": recent,
            "Examples": [_Entry(each.title, each.summary, partial(self.open, each.path)) for each in EXAMPLES],
            "Your own": [
                _Entry("Open a file…", "A spreadsheet, a solver's model or a session", self.action_browse),
                _Entry("Start a model…", "Type or paste a table of decisions", self.action_new_model),
            ],
            "Lessons": [
                _Entry(each.title, each.summary, partial(self._enter, partial(self._lesson, each))) for each in LESSONS
            ],
        }

    def _list(self) -> None:
        self._rows = []
        for title, entries in self._sections().items():
            if entries:
                if self._rows:
                    self._rows.append("")
                self._rows += [title, *entries]

    def _draw(self, index: int, width: int) -> Content:
        if isinstance(row := self._rows[index], str):
            return text(row, "bold $here")
        title = fit(text(row.title, "bold" if index == self._lines.cursor else ""), _TITLE_WIDTH)
        return Content.assemble(" ", title, " ", text(row.summary, "$quiet"))

    def _keys(self, width: int) -> tuple[Content, Content]:
        if self.app.is_compiling:
            return text(COMPILING, "$kept"), Content()
        hints = [hint("enter", "open", "screen.pick"), hint("o", "open a file", "screen.browse")]
        hints += [
            hint("n", "new model", "screen.new_model"),
            hint("f4", "light or dark", "app.toggle_dark"),
            hint("q", "quit", "app.quit"),
        ]
        return in_a_row(hints, width - 8), hint("?", "help", "app.help")

    def action_pick(self) -> None:
        self._lines.action_pick()


def _short(folder: Path) -> str:
    try:
        return str("~" / folder.relative_to(Path.home()))
    except (ValueError, RuntimeError):
        return str(folder)
