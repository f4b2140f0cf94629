"""Each move as state, action and outcome, for programs. docs/training.md describes both forms."""

from collections.abc import Iterator
from decimal import Decimal

from paretrail.api.commands.command import Fields
from paretrail.api.commands.table import command_fields
from paretrail.api.event_store import EventStore
from paretrail.api.questions.replies import reply_in
from paretrail.api.text.amounts import as_decimals, fractions_of
from paretrail.api.views.outcomes import moment, outcome_name
from paretrail.engine.events.outcomes import Infeasible
from paretrail.engine.exact import to_decimal
from paretrail.engine.history import Step, Turn
from paretrail.engine.problem.conditions import spell_condition
from paretrail.engine.state import State


def moves(store: EventStore) -> Iterator[Fields]:
    """Yield the lines of `paretrail log --json`."""
    steps = store.history.steps
    for number, turn in enumerate(store.history.turns):
        clash = turn.outcome if isinstance(turn.outcome, Infeasible) else None
        yield {
            "move": number,
            "time": moment(turn.stamp).isoformat(timespec="milliseconds"),
            "author": turn.stamp.author,
            "command": turn.stamp.command,
            "method": turn.stamp.method,
            "state": None if turn.before is None else _state(steps[turn.before]),
            "action": command_fields(turn.event),
            "outcome": outcome_of(turn),
            "conflict": clash and clash.conflict,
            "nearest": clash and clash.nearest,
            "nearest_depends_on": clash and clash.nearest_depends_on,
            "reply": None if (reply := reply_in(store.history, turn)) is None else reply._fields(),
            "result": _state(steps[turn.after]),
            "events": (turn.events[0], turn.events[-1]),
            "head": store.head_after(turn),
        }


def records(store: EventStore) -> list[Fields]:
    """Return the moves with one scalar to a field, and the same fields in each, as a data frame takes them."""
    steps = store.history.steps
    names = list(dict.fromkeys(name for step in steps for name in step.state.model.objective_at))
    rows = []
    for turn, move in zip(store.history.turns, moves(store), strict=True):
        before, after = move["state"], move["result"]
        row = {name: move[name] for name in ("move", "time", "author", "command", "method")}
        row |= {"time": moment(turn.stamp), "action": move["action"]["type"]}
        row |= {"objective": move["action"].get("objective"), "outcome": move["outcome"]}
        row |= {"from_step": before and before["step"], "step": after["step"], "proof": after["proof"]}
        state = steps[turn.after].state
        reference = dict(zip(state.model.objective_at, map(to_decimal, state.reference), strict=True))
        points = {
            "before": named_values(steps[turn.before or 0].state),
            "reference": reference,
            "value": named_values(state),
        }
        row |= {f"{prefix}.{name}": (point or {}).get(name) for prefix, point in points.items() for name in names}
        rows.append(row | {"head": move["head"]})
    return rows


def named_values(state: State) -> dict[str, Decimal] | None:
    return {name: to_decimal(value) for name, value in state.named_values.items()} or None


def outcome_of(turn: Turn) -> str:
    return "interrupted" if turn.interrupted else outcome_name(turn.outcome)


def _state(step: Step) -> Fields:
    state, problem = step.state, step.state.problem
    solution = None if state.plan is None else state.model.named(state.plan)
    return {
        "step": step.number,
        "parent": step.parent,
        "objectives": [{"name": objective.name, "sense": objective.sense} for objective in state.model.objectives],
        "reference": state.reference,
        "values": state.values,
        "solution": as_decimals(solution),
        "fractions": None if solution is None else fractions_of(solution),
        "proof": state.proof,
        "scale": problem.scale,
        "resolution": problem.resolutions,
        "ideal": problem.payoff.ideal,
        "requirements": [{"step": r.step, "condition": spell_condition(r.condition)} for r in problem.requirements],
    }
