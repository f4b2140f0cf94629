"""Text and numbers as the screens show them."""

import re
from collections.abc import Iterable

from textual.content import Content
from textual.style import Style

from paretrail.api.text.numbers import figure
from paretrail.api.workspace.values import Number
from paretrail.tui.view import text

_SHORTEST_TO_PART = 12  # cells


def shift(change: Number, sign: int, exact: bool = False) -> Content:
    """Write a change. The arrow says which way the number went, and the colour whether that is better."""
    if not change:
        return Content()
    arrow = "▲" if change > 0 else "▼"
    return text(f"{arrow} {figure(max(change, -change), exact)}", "$better" if change * sign > 0 else "$worse")


def prose(sentence: str, style: str = "") -> Content:
    """Style a sentence, in which backticks mark a key or a command."""
    parts = re.split(r"`([^`]+)`", sentence)
    return Content().join(text(part, "bold $here" if i % 2 else style) for i, part in enumerate(parts))


def link(content: Content, action: str) -> Content:
    """Make content clickable. `action` must hold nothing that a user wrote."""
    return content.stylize(Style.from_meta({"@click": action}))


def fit(content: Content, width: int) -> Content:
    return content.truncate(max(width, 0), ellipsis=True, pad=True)


def fit_name(name: str, width: int, style: str = "") -> Content:
    """Fit a name to a width. It gives way in the middle, as long names tend to differ at the end."""
    whole = text(name, style)
    if whole.cell_length <= width or width < _SHORTEST_TO_PART:
        return fit(whole, width)
    end = whole[-(width // 3) :]
    while end.cell_length > width // 3:
        end = end[1:]
    return fit(whole, width - end.cell_length) + end


def flush_right(content: Content, width: int) -> Content:
    return content.pad_left(max(width - content.cell_length, 0))


def spread(left: Content, right: Content, width: int) -> Content:
    """Put one text at each end of a line. The left one gives way."""
    return fit(left, width - right.cell_length - 1) + " " + right if right else fit(left, width)


def widest(contents: Iterable[Content]) -> int:
    return max((content.cell_length for content in contents), default=0)
