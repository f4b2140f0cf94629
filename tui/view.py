"""What every panel and tab is: a view of a session, which asks for changes by message and never makes them."""

from typing import Any, ClassVar

from rich.style import Style
from textual.content import Content
from textual.message import Message
from textual.widget import Widget

from paretrail.api.model import Model
from paretrail.api.session import Session
from paretrail.api.text.wording import printable
from paretrail.api.workspace.live import Workspace
from paretrail.api.workspace.values import History, Step


class Do(Message):
    """Asks the screen to carry out a command, or to go on with another version of the model, in its turn."""

    def __init__(self, command: str | Model) -> None:
        super().__init__()
        self.command = command


class Then(Message):
    """Asks the screen to run one of its actions. Any command that comes of it waits for those before."""

    def __init__(self, action: str) -> None:
        super().__init__()
        self.action = action


class View(Widget):
    """A panel that shows a session.

    Its BINDINGS that have a tooltip are also listed in the help and in the palette, while they apply.
    """

    TITLE: ClassVar[str] = ""
    HELP: ClassVar[str] = ""
    """A few plain sentences on how to read it. A blank line parts paragraphs."""
    TELLS_UNASKED: ClassVar[bool] = False
    """Whether it shows anything from `Workspace.unasked`, and so is drawn again as that comes in."""

    def __init__(self, session: Session, **options: Any) -> None:
        super().__init__(**options)
        self.session, self.workspace = session, Workspace(session)
        self.exact = False
        """Whether the user has asked for numbers in full."""
        self._stale = True

    @property
    def history(self) -> History:
        """Return the session's history. Never keep it: after a failed save it is another object."""
        return self.workspace.history

    @property
    def step(self) -> Step:
        return self.history.here

    def redraw(self) -> None:
        """Show the session as it stands. Called on the UI's thread, so slow work belongs in a worker."""
        raise NotImplementedError

    def changed(self) -> None:
        """Redraw after a change to the position, the history, the theme or `exact`.

        A hidden view waits until it is shown.
        """
        self._stale = True
        if self.is_mounted and all(node.display for node in self.ancestors_with_self):
            self.catch_up()

    def catch_up(self) -> None:
        if self._stale:
            self._stale = False
            self.redraw()

    def on_show(self) -> None:
        self.catch_up()

    def enter(self) -> None:
        """Take the focus, or give it to the first widget inside that can take it."""
        inside = self.walk_children(Widget, with_self=True)
        shown = (w for w in inside if w.focusable and all(node.display for node in w.ancestors_with_self))
        self.screen.set_focus(next(shown, None))

    def do(self, command: str | Model) -> None:
        # A message stops at its sender, which would be the frame if the click was on one of the frame's keys.
        self.post_message(Do(command).set_sender(self))

    def then(self, action: str) -> None:
        self.post_message(Then(action).set_sender(self))

    def ink(self, colour: str) -> Style:
        """Return one of the theme's named colours, for what is drawn with Rich."""
        return Style(color=self.app.theme_variables[colour])


class RoomTab(View):
    """One of the views that share the room's largest panel.

    Its bindings with `show` stand on the panel's lower edge.
    """

    DEFAULT_CSS = "RoomTab { height: 1fr; }"

    @property
    def is_wanted(self) -> bool:
        """Whether the session has anything for this tab to show. Until it has, the tab is not offered."""
        return True


def text(words: str, style: str = "") -> Content:
    """Wrap users' text so that it stays text, and is never read as markup or as an escape sequence."""
    return Content.styled(printable(words), style) if style else Content(printable(words))
