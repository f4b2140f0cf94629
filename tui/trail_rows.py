"""The tree of steps as rows, oldest first. The way to the newest step runs straight down; the rest is set off."""

from typing import Literal, NamedTuple

from textual.content import Content

from paretrail.api.bars import request_of
from paretrail.api.commands import spell_command
from paretrail.engine.events.marks import Chose, Noted
from paretrail.engine.history import History
from paretrail.tui.view import text


class Row(NamedTuple):
    step: int
    lane: int
    kind: Literal["step", "fork", "note", "choice", "unfinished"]
    """A fork is a step that starts a lane."""
    note: int = 0

    @property
    def is_step(self) -> bool:
        return self.kind in ("step", "fork")


def lay_out(history: History) -> list[Row]:
    steps, children = history.steps[:], history.children
    newest = list(range(len(steps)))
    for step in reversed(steps):
        if step.parent is not None and newest[step.number] > newest[step.parent]:
            newest[step.parent] = newest[step.number]
    annotated = {*history.notes, *history.unfinished, history.choice and history.choice.after}
    rows, pending = [], [Row(0, 0, "step")]
    while pending:
        rows.append(row := pending.pop())
        number, lane = row.step, row.lane
        if number in annotated:
            rows += _annotations(history, number, lane)
        after = [child for child in children[number] if child < len(steps)]
        if after:
            straight = after[0] if len(after) == 1 else max(after, key=newest.__getitem__)
            pending.append(Row(straight, lane, "step"))
            pending += [Row(child, lane + 1, "fork") for child in reversed(after) if child != straight]
    return rows


def _annotations(history: History, step: int, lane: int) -> list[Row]:
    rows = [Row(step, lane, "note", i) for i in range(len(history.notes.get(step, ())))]
    rows += [Row(step, lane, "choice")] * (history.choice is not None and history.choice.after == step)
    return rows + [Row(step, lane, "unfinished")] * (step in history.unfinished)


def draw(history: History, row: Row, width: int) -> Content:
    most = max(2, width // 8)
    lanes = "│ " * row.lane if row.lane <= most else f"{row.lane - most + 1:<2}"[:2] + "│ " * (most - 1)
    if not row.is_step:
        return text(f" {lanes}{'│' if history.children[row.step] else ' '} ", "$quiet") + _annotation(history, row)
    pointer = text("▸", "bold $here") if row.step == history.position else Content(" ")
    return pointer + text(lanes[:-2] + "├─" if row.kind == "fork" else lanes, "$quiet") + caption(history, row.step)


def caption(history: History, step: int) -> Content:
    """A step's mark, number, names and command."""
    here = step == history.position
    parts = [text(*_mark(history, step)), text(str(step), "bold $here" if here else "$quiet")]
    parts += [text(name, "bold $kept") for name in [history.kept.get(step)] if name]
    parts += [text(f"‹{name}›", "$held") for name, tip in list(history.branches.items()) if tip == step]
    verb, _, rest = spell_command(request_of(history.steps[step].turn)).partition(" ")
    said = text(f"{verb} ", "$quiet") + text(rest) if rest else text(verb)
    return Content(" ").join([*parts, said.stylize("bold") if here else said])


def remarks(history: History, step: int) -> list[str]:
    """Its notes, and the reason if it was chosen."""
    turns = [*history.notes.get(step, ()), *[turn for turn in [history.choice] if turn and turn.after == step]]
    return [t.event.text if isinstance(t.event, Noted) else t.event.reason for t in turns if isinstance(t.event, _SAID)]


_SAID = Noted | Chose


def _mark(history: History, step: int) -> tuple[str, str]:
    if history.choice is not None and history.choice.after == step:
        return "✔", "bold $better"
    if step in history.kept:
        return "★", "$kept"
    if history.steps[step].state.proof == "none":
        return "◌", "$worse"
    return ("●", "$here") if step == history.position else ("○", "$quiet")


def _annotation(history: History, row: Row) -> Content:
    """The rows may be a moment older than the history."""
    if row.kind == "unfinished":
        request = history.unfinished.get(row.step)
        return text(f"✕ unfinished: {spell_command(request)}", "$worse") if request else Content()
    said = remarks(history, row.step)
    if row.kind == "choice":
        return text(f"chosen: {''.join(said[-1:])}", "italic $better")
    return text(f"“{said[row.note]}”", "italic $quiet")
