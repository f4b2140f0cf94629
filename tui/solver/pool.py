"""The cut pool, as lines of text."""

from textual.content import Content
from textual.widgets import Static

from paretrail.api.inspecting.inspection import Inspection, PooledCut, cut_conditions
from paretrail.api.inspecting.notation import cut_name, inequality
from paretrail.tui.view import text

_CUTS_SHOWN, _TERMS_SHOWN = 100, 6
_INDENT, _NARROWEST = "   ", 20
_STANDINGS = {"tight": "$better", "broken": "$worse", "slack": "$quiet", "idle": "$quiet"}


class PoolView(Static):
    """The cut pool. A long cut goes on in indented lines, so that each can be told from the next."""

    def __init__(self) -> None:
        super().__init__()
        self._cuts: list[Content] = []

    def show(self, cuts: list[Content]) -> None:
        self._cuts = cuts
        self.on_resize()

    def on_resize(self) -> None:
        room = max(_NARROWEST, self.size.width) - len(_INDENT)
        self.update(Content("\n").join(Content("\n" + _INDENT).join(cut.wrap(room)) for cut in self._cuts))


def pool_lines(now: Inspection, before: Inspection, exact: bool) -> list[Content]:
    """List the cuts that the event dropped, then the pool with the newest first, so that changes are in sight."""

    def line(pooled: PooledCut, mark: str, style: str) -> Content:
        words = inequality(
            pooled.cut, (before if mark == "×" else now).state.model, pooled.shift, None if exact else _TERMS_SHOWN
        )
        standing = ("gone", "$quiet") if mark == "×" else (pooled.standing, _STANDINGS[pooled.standing])
        name = text(f"{mark}{cut_name(pooled.cut.digest)} ", style or "$quiet")
        return Content.assemble(
            name,
            text(f"{standing[0]:7}", standing[1]),
            text(words, style),
            text(f" {cut_conditions(pooled)}", "$quiet"),
        )

    old, new = ({pooled.cut.digest for pooled in found.cuts} for found in (before, now))
    gone = [pooled for pooled in before.cuts if pooled.cut.digest not in new]
    lines = [line(pooled, "×", "strike $quiet") for pooled in gone[:_CUTS_SHOWN]]
    for pooled in now.cuts[::-1][:_CUTS_SHOWN]:
        lines.append(line(pooled, " ", "") if pooled.cut.digest in old else line(pooled, "+", "bold $kept"))
    if len(now.cuts) > _CUTS_SHOWN:
        lines.append(text(f" and {len(now.cuts) - _CUTS_SHOWN:,} older cuts", "$quiet"))
    return lines or [text("No cuts in the pool.", "$quiet")]
