"""The rate of exchange between two objectives at a plan, and how far its whole-number decisions carry."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from decimal import Decimal
from itertools import permutations
from math import inf
from time import monotonic
from typing import Literal

from attrs import field, fields, frozen

from paretrail.api.solving.compiling import load_kernels
from paretrail.api.solving.methods import solver_for
from paretrail.api.text.amounts import amount
from paretrail.api.text.json_text import dumps
from paretrail.api.text.numbers import figure
from paretrail.api.text.wording import listed, printable
from paretrail.engine.errors import CommandError
from paretrail.engine.events.actions import Improve
from paretrail.engine.events.trace import HandedOver
from paretrail.engine.exact import Number, ratio, to_decimal
from paretrail.engine.generators import Draining
from paretrail.engine.hints import Hints
from paretrail.engine.history import History, Step
from paretrail.engine.lp.relaxation import Guide
from paretrail.engine.problem.program import Program
from paretrail.engine.solver import Method, Progress, Result
from paretrail.engine.state import State
from paretrail.engine.stretch import Stretch, can_trade, walk

_CHANGES_NAMED = 3
_WORTH_A_GUIDE = 150  # variables and constraints, below which HiGHS is not even loaded


@frozen
class Exchange:
    """What more of one objective costs in another, with a plan's whole-number decisions and the rest no worse."""

    gain: str
    loss: str
    rate: Decimal
    """How much of `loss` each unit of `gain` costs, to 15 digits."""
    rate_until: Decimal
    """The value of `gain` at which that rate changes, or the stretch ends."""
    same_until: Decimal
    """The value of `gain` up to which no other whole-number decisions are better by a step of `loss`."""
    loss_there: Decimal
    beyond: Literal["beaten", "out_of_reach", "unknown"]
    """One step further, other decisions are better, or these cannot get there, or the search was stopped."""
    changes: tuple[str, ...]
    """If they are `beaten`, the whole-number decisions that differ in the better plan."""
    proof: Literal["exact", "numerical"]
    _sentence: str = field(repr=False, eq=False)

    def to_json(self) -> str:
        return dumps({part.name: getattr(self, part.name) for part in fields(Exchange) if part.repr})

    def __str__(self) -> str:
        return self._sentence


def until(seconds: float | None, is_cancelled: Callable[[], bool] = lambda: False) -> Callable[[], bool]:
    """Return a test of whether to stop, which passes after so many seconds."""
    deadline = inf if seconds is None else monotonic() + seconds
    return lambda: is_cancelled() or monotonic() > deadline


def exchange(state: State, gain: str, loss: str, method: Method, over: Callable[[], bool]) -> Exchange | None:
    """Walk the stretch at a step until it ends or `over` says so. Return None if there is none, or no time for it."""
    p, q = state.model.objective_named(gain), state.model.objective_named(loss)
    if p == q:
        raise CommandError(f"{gain!r} cannot be exchanged for itself", hint="Name two objectives.")
    if state.plan is None:
        raise CommandError("there is no plan to start from yet", hint="Start with `aim ideal`.")
    known = None
    steps = walk(
        state.problem.space,
        state.problem.completed(state.plan),
        p,
        q,
        lambda program: _search(program, method),
        _guide(state),
    )
    with closing(steps):
        for step in steps:
            known = step if isinstance(step, Stretch) else known
            if over():
                break
    return None if known is None else _told(state, p, q, known, method)


def pairs_at(history: History, step: Step) -> Iterator[tuple[str, str]]:
    """Yield each gain and loss that may trade at a step, first those that moved that way to get there."""
    state, request, before = step.state, step.turn.request, history.steps[step.parent or 0].state.named_values
    if state.values is None or not state.model.continuous:
        return
    goals = zip(state.model.objectives, state.values, state.problem.spans, strict=True)
    moved = {o.name: ratio(o.sign * (value - before.get(o.name, value)), span) for o, value, span in goals}
    names = [name for i, name in enumerate(moved) if can_trade(state.problem.space, i)]
    asked = request.objective if isinstance(request, Improve) else None
    yield from sorted(permutations(names, 2), key=lambda pair: (pair[0] != asked, -moved[pair[0]], moved[pair[1]]))


def likeliest_exchange(history: History, step: Step, method: Method, over: Callable[[], bool]) -> Exchange | None:
    """Return the exchange that a user who has just come to a step would ask about, if there is any."""
    for gain, loss in pairs_at(history, step):
        if (found := exchange(step.state, gain, loss, method, over)) is not None or over():
            return found
    return None


def _search(program: Program, method: Method) -> Generator[Progress, None, Result]:
    if method == "tree":
        load_kernels()
    with closing(solver_for(method).search(program, None, Hints())) as search:
        for step in (run := Draining(search)):
            if isinstance(step, HandedOver):
                load_kernels()
            yield Progress()
    return run.result


def _guide(state: State) -> Guide | None:
    if len(state.model.variables) + len(state.model.constraints) < _WORTH_A_GUIDE:
        return None
    from paretrail.api.solving.highs_basis import suggested_basis

    return suggested_basis


def _told(state: State, p: int, q: int, stretch: Stretch, method: Method) -> Exchange:
    """Put a stretch into the user's units and words."""
    model, plan, rival = state.model, state.plan, stretch.rival
    gain, loss = model.objectives[p], model.objectives[q]
    gain_step, loss_step = (model.objectives[i].sign * (state.problem.resolutions[i] or 1) for i in (p, q))
    assert plan is not None and state.values is not None
    last = min(stretch.rate_until, stretch.same_until) if stretch.is_complete else stretch.rate_until
    rate = ratio(stretch.rate * loss_step * loss.sign, gain_step * gain.sign)
    rate_until, same_until, there = last * gain_step, stretch.same_until * gain_step, stretch.loss_there * loss_step
    ours, theirs = model.named(plan), model.named(rival or plan)
    whole = (variable.name for variable in model.variables if variable.kind == "integer")
    changes = tuple(name for name in whole if ours.get(name) != theirs.get(name))
    beyond: Literal["beaten", "out_of_reach", "unknown"]
    beyond = "unknown" if not stretch.is_complete else "out_of_reach" if rival is None else "beaten"
    has_decisions = state.problem.space.feasible_set.has_whole_variables
    others = [name for name in model.objective_at if name not in (gain.name, loss.name)]
    held = f", with {listed(others) if len(others) < _CHANGES_NAMED else 'the rest'} no worse" if others else ""
    gets, gives = "rises" if gain.sign > 0 else "falls", "falls" if loss.sign > 0 else "rises"
    words = f"Here {loss.name} {gives} by {amount(rate)} for each 1 that {gain.name} {gets}{held}"
    has_moved = same_until != state.values[p]
    words += f", as far as {gain.name} {figure(rate_until)}." if rate_until != state.values[p] else "."
    place = f"{gain.name} {figure(same_until)} ({loss.name} {figure(there)})"
    words += _reach(beyond, place if has_moved else None, changes, has_decisions)
    if method == "highs" and has_decisions and has_moved:
        words += " So says HiGHS, within its tolerances."
    numbers: list[Number] = [rate, rate_until, same_until, there]
    a, b, c, d = map(to_decimal, numbers)
    proof: Literal["exact", "numerical"] = "numerical" if method == "highs" and has_decisions else "exact"
    return Exchange(gain.name, loss.name, a, b, c, d, beyond, changes, proof, printable(words))


def _reach(beyond: str, place: str | None, changes: tuple[str, ...], has_decisions: bool) -> str:
    """Say how far the decisions carry. There is no `place` if that is not known to be any distance at all."""
    if not has_decisions:
        return f" The trade ends at {place}." if beyond == "out_of_reach" else ""
    named = [*changes[: _CHANGES_NAMED - 1], f"{len(changes) - _CHANGES_NAMED + 1:,} more"]
    changing = listed(named if len(changes) > _CHANGES_NAMED else changes) or "the case that a formula or rule is in"
    if place is None:
        return f" But to go any further it is better to change {changing}." if beyond == "beaten" else ""
    if beyond == "unknown":
        return f" The same whole-number decisions carry at least to {place}."
    end = f"; then it is better to change {changing}" if beyond == "beaten" else ", and can go no further"
    return f" The same whole-number decisions carry to {place}{end}."
