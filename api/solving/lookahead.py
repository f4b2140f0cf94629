"""Solves the likely next commands while the user thinks. Nothing reaches the log unless it is then asked for."""

import os
import time
from collections import OrderedDict, deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from threading import Condition, Thread, current_thread
from weakref import WeakSet

from attrs import define

from paretrail.api.commands.table import parse_command
from paretrail.api.solving.compiling import is_compiled, load_kernels
from paretrail.api.solving.driver import Driver
from paretrail.api.solving.solve import Solve
from paretrail.engine.errors import CommandError
from paretrail.engine.events.actions import Action, Aim, Continue, Improve, Revise
from paretrail.engine.events.outcomes import Outcome
from paretrail.engine.solver import Method

_PATIENCE = 10.0  # seconds for one guess, so that a hard model does not keep a core busy all through a meeting
_KEPT = 24  # finished solves, which also serve after an undo

_Wish = tuple[int, Action, Method]


@define
class _Guess:
    wish: _Wish
    solve: Solve
    spent: float = 0.0


class Lookahead:
    """Solves likely next commands in the background.

    Its thread works on one solve at a time. The methods are for whichever thread gives the commands.
    """

    def __init__(self, driver: Driver) -> None:
        self._driver = driver
        self._wishes: deque[_Wish] = deque()
        self._guess: _Guess | None = None
        self._ready: OrderedDict[_Wish, Solve] = OrderedDict()
        self._changed = Condition()
        self._found: Callable[[], object] = lambda: None
        self._too_slow: set[_Wish] = set()
        self._paused = self._advancing = self._closed = False
        self._forks = 0
        """How many threads are about to fork."""
        self._thread: Thread | None = None
        self._orphans: list[_Guess] = []
        _OPEN.add(self)
        driver.ahead = self._take

    def expect(
        self, commands: Iterable[str], asides: Iterable[Action] = (), found: Callable[[], object] = lambda: None
    ) -> None:
        """Work on these, in order, from the current step. Only `aim` and `improve` can be solved ahead.

        The asides follow, which are for a screen to show. `found` is called in the background as each is finished.
        """
        history, wishes = self._driver.store.history, list[_Wish]()
        for command in commands:
            if not isinstance(action := parse_command(command, history), Aim | Improve):
                raise CommandError("only `aim` and `improve` can be solved ahead", f"`{command}`")
            wishes.append((history.position, action, self._driver.method))
        wishes += ((history.position, action, self._driver.method) for action in asides)
        with self._changed:
            self._wishes, self._paused, self._found = deque(wishes), False, found
            if self._thread is None:
                self._thread = Thread(target=self._work, name="look-ahead", daemon=True)
                self._thread.start()
            self._changed.notify_all()

    def outcome(self, step: int, action: Action) -> Outcome | None:
        """Return how an action from this step would end, if that has been worked out."""
        solve = self._ready.get((step, action, self._driver.method))
        last = None if solve is None else solve.events[-1]
        return last if isinstance(last, Outcome) else None

    def pause(self) -> None:
        """Give way until the next `expect`. Returns at once."""
        with self._changed:
            self._paused = True
            self._changed.notify_all()

    def wait(self, seconds: float | None = None) -> bool:
        """Say whether, within this time, it has come to have nothing to do."""
        with self._changed:
            return self._changed.wait_for(lambda: not (self._advancing or self._has_work()), seconds)

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        if self._thread is not None:
            self._thread.join()
        _OPEN.discard(self)
        self._drop_guess()
        self._driver.ahead = None

    def hold_for_fork(self) -> None:
        """Bring the thread to rest, so that the child is not left with a lock that nobody will release."""
        with self._changed:
            self._forks += 1
            if current_thread() is not self._thread:
                self._changed.wait_for(lambda: not self._advancing)

    def resume_after_fork(self) -> None:
        """Let the parent's thread go on."""
        with self._changed:
            self._forks = max(0, self._forks - 1)
            self._changed.notify_all()

    def reset_in_child(self) -> None:
        """Start afresh, as a fork copies no other thread. The next `expect` starts a new one."""
        if self._guess is not None:
            self._orphans.append(self._guess)  # closing it could wait for a solver's thread that was not copied
        self._changed, self._thread, self._guess, self._wishes = Condition(), None, None, deque()
        self._advancing, self._forks = False, 0

    def _take(self, step: int, action: Action) -> Solve | None:
        """Hand over what was done for a real solve that is about to start, and stop all else."""
        wish = step, action, self._driver.method
        self.pause()
        # A revision holds a whole model, which would be slow to look up.
        may_be_ready = not isinstance(action, Revise | Continue)
        if may_be_ready and (ready := self._ready.pop(wish, None)) is not None:
            return ready  # It needs no solver, so the thread may finish its slice meanwhile.
        self.wait()
        with self._changed:
            if self._guess is not None and self._guess.wish == wish:
                solve, self._guess = self._guess.solve, None
                return solve
            self._drop_guess()
            return self._ready.pop(wish, None) if may_be_ready else None

    def _has_work(self) -> bool:
        return not self._paused and bool(self._wishes or self._guess)

    def _work(self) -> None:
        while True:
            with self._changed:
                self._advancing = False
                self._changed.notify_all()
                self._changed.wait_for(lambda: self._closed or (self._has_work() and not self._forks))
                if self._closed:
                    return
                self._advancing, wishes = True, self._wishes
            # Whatever goes wrong will do so again if the command is given, and is reported then.
            goes_on = False
            with suppress(Exception):
                goes_on = self._advance(wishes)
            if not goes_on:
                self._drop_guess()
                if wishes:
                    wishes.popleft()

    def _advance(self, wishes: deque[_Wish]) -> bool:
        """Do a bounded amount of work on the first wish. Gives whether there is more to do for it."""
        if not wishes or wishes[0] in self._ready or wishes[0] in self._too_slow:
            return False
        if self._guess is None or self._guess.wish != wishes[0]:
            self._drop_guess()
            if not _is_ready(wishes[0][2]):
                return False
            self._guess = _Guess(wishes[0], self._driver.begin(*wishes[0][:2]))
        guess, started = self._guess, time.monotonic()
        guess.solve.advance()
        guess.spent += time.monotonic() - started
        is_aside = not isinstance(guess.wish[1], Aim | Improve)
        if guess.solve.result is None:
            if is_aside and guess.spent >= _PATIENCE:
                self._too_slow.add(guess.wish)
            return guess.spent < _PATIENCE
        self._ready[guess.wish], self._guess = guess.solve, None
        if len(self._ready) > _KEPT:
            self._ready.popitem(last=False)
        if is_aside:
            self._found()
        return False

    def _drop_guess(self) -> None:
        if self._guess is not None:
            self._guess.solve.close()
            self._guess = None


_OPEN: WeakSet[Lookahead] = WeakSet()


def _tell_all(method: Callable[[Lookahead], None]) -> None:
    for lookahead in list(_OPEN):
        method(lookahead)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=lambda: _tell_all(Lookahead.hold_for_fork),
        after_in_parent=lambda: _tell_all(Lookahead.resume_after_fork),
        after_in_child=lambda: _tell_all(Lookahead.reset_in_child),
    )


def _is_ready(method: Method) -> bool:
    """Say whether the method can start at once, as a guess is not worth waiting for the compiler."""
    if method != "highs":
        if not is_compiled():
            return False
        load_kernels()
    return True
