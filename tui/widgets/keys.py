"""The keys that a screen or a view offers, for the help, the palette and the edges of the screen."""

from collections.abc import Iterable

from textual import actions
from textual.binding import Binding
from textual.content import Content
from textual.widget import Widget

from paretrail.tui.view import View, text
from paretrail.tui.words import link


def offered(widget: Widget, *, now: bool = True) -> list[Binding]:
    """List a widget's own bindings that have a tooltip, or with `now`, only those that apply."""
    described = [binding for binding in widget.BINDINGS if isinstance(binding, Binding) and binding.tooltip]
    return [binding for binding in described if not now or widget.check_action(*actions.parse(binding.action)[1:])]


def topic_of(widget: Widget, binding: Binding) -> tuple[str, str]:
    """Return a binding's topic and meaning.

    A view's keys come under its title. A screen's tooltips name their own topic, as in "Trail: Go back".
    """
    if isinstance(widget, View):
        return widget.TITLE, binding.tooltip
    topic, colon, deed = binding.tooltip.partition(": ")
    return (topic, deed) if colon else ("", topic)


def key_name(widget: Widget, binding: Binding) -> str:
    name = widget.app.get_key_display(binding.with_key(binding.key.split(",")[0], binding.key_display))
    return {"⏎": "enter"}.get(name, name.replace("^", "ctrl+"))


def hint(key: str, meaning: str, action: str) -> Content:
    return link(Content.assemble(text(key, "bold $here"), text(f" {meaning}", "$quiet")), action)


def in_a_row(hints: Iterable[Content], width: int) -> Content:
    """Join as many hints as fit."""
    row = Content()
    for each in hints:
        if (longer := row + "  " + each if row else each).cell_length > width:
            break
        row = longer
    return row


def edge_hints(view: Widget, width: int) -> Content:
    """Write a view's keys for the lower edge of a frame, which must have `action_key`."""
    shown = [binding for binding in offered(view) if binding.show and binding.description]
    return in_a_row((hint(key_name(view, b), b.description, f"key({b.action!r})") for b in shown), width - 6)
