"""The tree of steps as rows, oldest first. The way to the newest step runs straight down; the rest is set off."""

from typing import Literal

from textual.content import Content

from paretrail.api.commands.table import spell_command
from paretrail.api.views.story import remarks, statement
from paretrail.api.workspace.values import History, Turn
from paretrail.tui.view import text
from paretrail.tui.words import spread

Kind = Literal["step", "fork", "note", "statement", "choice", "unfinished"]
"""A fork is a step that starts a lane. A statement is a wish, a vote or a signature."""

TrailRow = tuple[int, int, Kind, int]
"""The step, its lane, the kind, and which note or statement. Plain tuples, as thousands are made for one key."""


def is_step(row: TrailRow) -> bool:
    return row[2] in ("step", "fork")


def lay_out(history: History) -> tuple[list[TrailRow], list[int]]:
    """Return the trail's rows, and the index of each step's own row."""
    count = len(history.steps)  # the worker may be adding one
    children, newest = history.children, list(range(count))
    for step in reversed(range(count)):
        for child in children[step]:
            if child < count and newest[child] > newest[step]:
                newest[step] = newest[child]
    annotated = {*history.notes, *history.statements, *history.unfinished, history.choice and history.choice.after}
    rows: list[TrailRow] = []
    pending: list[TrailRow] = [(0, 0, "step", 0)]
    row_of = [0] * count
    while pending:
        step, lane, _, _ = row = pending.pop()
        row_of[step] = len(rows)
        rows.append(row)
        if step in annotated:
            rows += _annotations(history, step, lane)
        if newest[step] == step:
            continue
        straight, *others = children[step]
        if others:
            straight, *others = sorted((c for c in children[step] if c < count), key=newest.__getitem__, reverse=True)
        pending.append((straight, lane, "step", 0))
        for child in others:
            pending.append((child, lane + 1, "fork", 0))
    return rows, row_of


def extend(rows: list[TrailRow], row_of: list[int], parent: int) -> bool:
    """Add the newest step in place, if it comes off the straight way, as most do. Gives whether it could."""
    at = row_of[parent]
    if rows[at][1]:
        return False
    start = next((i for i in range(at + 1, len(rows)) if rows[i][1:3] == (0, "step")), len(rows))
    for i, (step, lane, kind, note) in enumerate(rows[start:], start):
        rows[i] = step, lane + 1, "fork" if i == start else kind, note
    rows.append((len(row_of), 0, "step", 0))
    row_of.append(len(rows) - 1)
    return True


def _annotations(history: History, step: int, lane: int) -> list[TrailRow]:
    rows: list[TrailRow] = [(step, lane, "note", i) for i in range(len(history.notes.get(step, ())))]
    if history.choice is not None and history.choice.after == step:
        rows.append((step, lane, "choice", 0))
    rows += [(step, lane, "statement", i) for i in range(len(history.statements.get(step, ())))]
    if step in history.unfinished:
        rows.append((step, lane, "unfinished", 0))
    return rows


def draw(history: History, row: TrailRow, width: int) -> Content:
    """Draw one row of the trail. Lanes that there is no room for are counted."""
    (step, lane, kind, note), most = row, max(2, width // 8)
    lanes = "│ " * lane if lane <= most else f"{min(lane - most + 1, 99):<2}" + "│ " * (most - 1)
    if not is_step(row):
        line = text(f" {lanes}{'│' if history.children[step] else ' '} ", "$quiet")
        return line + _annotation(history, step, kind, note)
    pointer = text("▸", "bold $here") if step == history.position else Content(" ")
    line = pointer + text(lanes[:-2] + "├─" if kind == "fork" else lanes, "$quiet") + caption(history, step)
    if len(history.authors) == 1:
        return line
    return spread(line, text(history.steps[step].turn.stamp.author, "$held").truncate(width // 3, ellipsis=True), width)


def caption(history: History, step: int) -> Content:
    """Write a step's mark, number, names and command."""
    here = step == history.position
    parts = [text(*_mark(history, step)), text(str(step), "bold $here" if here else "$quiet")]
    parts += [text(name, "bold $kept") for name in [history.kept.get(step)] if name]
    parts += [text(f"‹{name}›", "$held") for name, tip in list(history.branches.items()) if tip == step]
    verb, _, rest = spell_command(history.steps[step].turn.request).partition(" ")
    said = text(f"{verb} ", "$quiet") + text(rest) if rest else text(verb)
    return Content(" ").join([*parts, said.stylize("bold") if here else said])


def _mark(history: History, step: int) -> tuple[str, str]:
    if history.choice is not None and history.choice.after == step:
        return "✔", "bold $better"
    if step in history.kept:
        return "★", "$kept"
    if history.steps[step].state.proof == "none":
        return "◌", "$worse"
    return ("●", "$here") if step == history.position else ("○", "$quiet")


def _annotation(history: History, step: int, kind: Kind, note: int) -> Content:
    """Write a note, a choice or an unfinished solve. The rows may be a moment older than the history."""
    if kind == "unfinished":
        request = history.unfinished.get(step)
        return text(f"✕ unfinished: {spell_command(request)}", "$worse") if request else Content()
    if kind == "statement":
        turn = history.statements[step][note]
        return text(f"{turn.stamp.author} ", "$held") + text(statement(turn), "$quiet")
    said = remarks(history, step)
    if kind == "choice":
        return _by(history, history.choice) + text(f"chosen: {''.join(said[-1:])}", "italic $better")
    return _by(history, history.notes[step][note]) + text(f"“{said[note]}”", "italic $quiet")


def _by(history: History, turn: Turn | None) -> Content:
    return text(f"{turn.stamp.author} ", "$held") if turn and len(history.authors) > 1 else Content()
