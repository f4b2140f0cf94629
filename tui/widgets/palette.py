"""The command palette: everything that can be done right now, found by a word."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from attrs import frozen
from textual.content import Content
from textual.screen import Screen
from textual.widget import Widget

from paretrail.tui.view import View, text
from paretrail.tui.widgets.keys import key_name, offered, topic_of
from paretrail.tui.widgets.picker import Picker, matching
from paretrail.tui.widgets.tab_panel import reveal
from paretrail.tui.words import spread


@frozen
class Offer:
    topic: str
    deed: str
    run: Callable[[], object]
    key: str = ""


def palette(screen: Screen[Any], begun: str = "") -> Picker[Offer]:
    """Build the palette of what can be done.

    A screen may add to its bindings with a method `offers`, and leave some out with `applies`.
    """
    bound = list(_bound(screen))
    offers = [*getattr(screen, "offers", tuple)(), *bound]
    offers += [offer for view in screen.query(View) for offer in _bound(view)]
    offers += [
        Offer("View", "Switch between light and dark", screen.app.action_toggle_dark, "f4"),
        Offer("Help", "Show the keys and commands", partial(screen.app.run_action, "help"), "?"),
        Offer("Session", "Quit; everything is saved", screen.app.action_quit, "ctrl+q"),
    ]
    topics = list(dict.fromkeys(offer.topic for offer in [*bound, *offers]))
    offers.sort(key=lambda offer: topics.index(offer.topic))

    def search(query: str) -> list[Offer]:
        return matching(query, offers, lambda offer: f"{offer.topic} {offer.deed}")

    return Picker("What would you like to do?", "Type a word: undo, export, light…", search, _draw, begun)


def _bound(widget: Widget) -> Iterator[Offer]:
    applies = getattr(widget, "applies", lambda _: True)
    for binding in offered(widget):
        if applies(binding.action):
            yield Offer(*topic_of(widget, binding), partial(_run, widget, binding.action), key_name(widget, binding))


async def _run(widget: Widget, action: str) -> None:
    if isinstance(widget, View):
        reveal(widget)
    await widget.run_action(action)


def _draw(offer: Offer, width: int) -> Content:
    return spread(text(f"{offer.topic:<13}", "$quiet") + text(offer.deed), text(offer.key, "bold $here"), width)
