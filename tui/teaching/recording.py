"""What the replay and the training share: a recording on show, which the viewer may take over in a copy."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.content import Content
from textual.events import Resize
from textual.screen import Screen

from paretrail import ParetrailError
from paretrail.api.teaching.replay import Replay, Scene
from paretrail.api.workspace.files import check_unused, new_session
from paretrail.tui.app import ParetrailApp
from paretrail.tui.room.objectives import Objectives
from paretrail.tui.room.trail import Trail
from paretrail.tui.view import View, text
from paretrail.tui.widgets.dialogs import Choice, Prompt, explained
from paretrail.tui.widgets.edges import Edge
from paretrail.tui.widgets.files import typed_path
from paretrail.tui.widgets.keys import hint, in_a_row

_WIDE = 120
TALL = 34
"""From this height on there is room for a chart."""


class RecordingScreen(Screen[None]):
    """What replay and training share. It closes the recording when it is left."""

    AUTO_FOCUS = ""
    TAKE_OVER: ClassVar[BindingType] = Binding("t", "take_over", tooltip="Session: Take over from here, in a copy")
    DEFAULT_CSS = """
    RecordingScreen {
        layers: below above;
        #panels > Objectives { split: top; }
        #panels > Trail { split: right; width: 26; }
        &.wide #panels > Objectives { split: none; }
        &.wide #panels > Trail { width: 40; }
    }
    """
    app: ParetrailApp

    def __init__(self, replay: Replay, author: str | None = None) -> None:
        super().__init__()
        self.replay, self._author = replay, author
        self.objectives = Objectives(replay.session, classes="panel")
        self.trail = Trail(replay.session, classes="panel")
        self.top, self.bottom = Edge(self._heading), Edge(self._keys)

    def progress(self) -> str:
        raise NotImplementedError

    def keys(self) -> Iterable[tuple[str, str, str]]:
        """List the keys to show, each with its meaning and action."""
        raise NotImplementedError

    def close(self) -> None:
        self.replay.close()

    def on_mount(self) -> None:
        self.app.closers.append(self.close)
        self.redraw()

    def on_unmount(self) -> None:
        self.close()
        self.app.closers.remove(self.close)

    def on_resize(self, event: Resize) -> None:
        self.set_class(event.size.width >= _WIDE, "wide")

    def redraw(self) -> None:
        for view in self.query(View):
            view.changed()
        self.top.refresh()
        self.bottom.refresh()

    def action_take_over(self) -> None:

        try:
            spare = str(new_session(self.replay.path))
        except OSError:
            spare = ""
        words = "The recording up to here is copied to this new file, and you go on there. The original stays as it is."
        prompt = Prompt("Take over", words, value=spare, check=lambda typed: check_unused(typed_path(typed)))
        self.app.push_screen(prompt, lambda typed: self._go_on_in(typed_path(typed)) if typed else None)

    def _go_on_in(self, path: Path) -> None:
        from paretrail.tui.room.screen import Room

        try:
            session = self.replay.take_over(path, self._author)
        except ParetrailError as error:
            self.app.push_screen(Choice("No copy was made", explained(error)))
        else:
            self.app.push_screen(Room(session, news=[f"This is your own copy, {path.name}."]))

    def _heading(self, width: int) -> tuple[Content, Content]:
        name = text(self.replay.path.name, "bold").truncate(width // 3, ellipsis=True)
        return name + text(" · ", "$quiet") + text(self.progress()), text("read-only", "$quiet")

    def _keys(self, width: int) -> tuple[Content, Content]:
        hints = (hint(key, meaning, f"screen.{action}") for key, meaning, action in self.keys())
        return in_a_row(hints, width - 8), hint("?", "help", "app.help")


def narration(scene: Scene, by_name: bool = False) -> Iterator[Content]:
    """Tell what was done, why it failed if it did, and then the notes and names. `by_name` says who did each."""
    for entry in scene.entries:
        who = text(f"{entry.author}: ", "$held") if by_name else Content()
        if entry is scene.entries[0]:
            yield who + text(entry.deed, "bold")
            if entry.result and not entry.turn.made_step:
                yield text(entry.result, "$kept")
        elif not (by_name and entry.turn.hands_over):
            yield who + (text(entry.deed, "$quiet") if entry.turn.note is None else quotation(entry.turn.note))


def quotation(note: str) -> Content:
    return text(f"“{note}”", "italic")
