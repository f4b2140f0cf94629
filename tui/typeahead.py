"""Keys are taken strictly in order, however fast they come.

Textual sends each key to whatever has the focus when it arrives. Typed in one burst, `n` and `1 site` would open the
note's dialog, and before that has the focus, improve the first objective.
"""

import asyncio
from collections import deque
from contextlib import suppress

from textual import events
from textual.app import App
from textual.message_pump import MessagePump

_AT_MOST = 2.0  # seconds to wait for a widget, which may be removed meanwhile


class TypeaheadApp(App[None]):
    def __init__(self) -> None:
        super().__init__()
        self.typed: deque[events.Key | events.Paste] = deque()
        """The first is being handled."""
        self._feeding: asyncio.Task[None] | None = None

    async def on_event(self, event: events.Event) -> None:
        is_typed = isinstance(event, events.Key | events.Paste) and not event.is_forwarded
        if is_typed and not (self.typed and event is self.typed[0]):
            assert isinstance(event, events.Key | events.Paste)
            self.typed.append(event)
            if len(self.typed) == 1:
                self._feeding = asyncio.create_task(self._feed())
        else:
            await super().on_event(event)

    async def _feed(self) -> None:
        while self.typed and self.screen_stack:
            path = self._path()
            self.post_message(self.typed[0])
            await _drain(self, *path)  # the key bubbles up to its binding
            await _drain(*path)  # and then whatever that posted
            while (now := self._path()) != path:
                await _drain(*(path := now))
            self.typed.popleft()

    def _path(self) -> list[MessagePump]:
        return list((self.focused or self.screen).ancestors_with_self) if self.screen_stack else []


async def _drain(*pumps: MessagePump) -> None:
    for pump in pumps:
        reached = asyncio.Event()
        if pump.call_later(reached.set):
            with suppress(TimeoutError):
                await asyncio.wait_for(reached.wait(), _AT_MOST)
