"""Each objective's value at the current step."""

from textual.content import Content

from paretrail.api.wording import grouped, standing
from paretrail.tui.view import View, text


class Objectives(View):
    TITLE = "Objectives"
    DEFAULT_CSS = "Objectives { height: auto; }"

    def redraw(self) -> None:
        self.refresh(layout=True)

    def render(self) -> Content:
        state = self.step.state
        pairs = zip(state.model.objectives, state.values or (), strict=False)
        return Content("\n").join([*(text(f"{o.name} {grouped(v)}") for o, v in pairs), text(standing(state))])
