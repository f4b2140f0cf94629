"""The requirements in force, each with its price."""

from collections.abc import Sequence
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content

from paretrail.api.choosing.bars import changes
from paretrail.api.session import Session
from paretrail.api.workspace.lines import condition_of
from paretrail.api.workspace.unasked import is_priced_earlier
from paretrail.api.workspace.values import Number, Requirement
from paretrail.tui.room.remarks import losses
from paretrail.tui.view import View, text
from paretrail.tui.widgets.keys import edge_hints
from paretrail.tui.widgets.lines import Lines
from paretrail.tui.words import link, spread


class Requirements(View):
    TITLE = "Requirements"
    HELP = """Every plan must meet these until they are released. Under each is its price: what the objectives lost
    at the step that made it. Once the model has changed, it is what releasing it would win back now."""
    TELLS_UNASKED = True
    DEFAULT_CSS = "Requirements { height: auto; } Requirements > Lines { height: auto; max-height: 30vh; }"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("x,delete,backspace", "release", "release", tooltip="Release the one under the cursor"),
        Binding("X", "release_all", "all", tooltip="Release them all"),
    ]

    def __init__(self, session: Session, **options: Any) -> None:
        super().__init__(session, **options)
        self.border_title = self.TITLE
        self.set_reactive(View.auto_links, False)
        self._rows: list[tuple[Requirement, Content | None]] = []
        self._lines = Lines(self._draw, lambda i: self._rows[i][1] is None, clicks=0)

    def compose(self) -> ComposeResult:
        yield self._lines

    def changed(self) -> None:
        self.display = bool(self.step.state.problem.requirements)
        super().changed()

    def redraw(self) -> None:
        self._rows = []
        for requirement in self.step.state.problem.requirements:
            self._rows += [(requirement, line) for line in (None, *self._price(requirement))]
        self._lines.show(len(self._rows), self._lines.cursor or 0)
        self.border_subtitle = edge_hints(self, 24)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return bool(self.step.state.problem.requirements) and not self.session.read_only

    async def action_key(self, action: str) -> None:
        await self.run_action(action)

    def action_release(self) -> None:
        if self._lines.cursor is not None:
            self.do(f"release {self._rows[self._lines.cursor][0].step}")

    def action_release_all(self) -> None:
        self.do("release all")

    def _price(self, requirement: Requirement) -> list[Content]:
        step = self.history.steps[requirement.step]
        moved: Sequence[Number] | None = changes(self.history, step)
        if is_priced_earlier(self.history, self.step, requirement):
            step, moved = self.step, self.workspace.unasked.price(self.step, requirement)
        if moved is None:
            return [text("not priced anew", "$quiet")]
        return losses(step, moved, self.exact) or [text("at no cost", "$quiet")]

    def _draw(self, index: int, width: int) -> Content:
        requirement, price = self._rows[index]
        if price is not None:
            return price.pad_left(len(str(requirement.step)) + 1)
        condition = text(f"{requirement.step} ", "$quiet") + text(condition_of(requirement))
        return spread(condition, link(text("✕", "$quiet"), f"screen.do('release {requirement.step}')"), width)
