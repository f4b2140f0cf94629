"""What the bar graphs show of a step. Each step of a history is looked at once, however often they are drawn."""

from weakref import WeakKeyDictionary

from attrs import define, field, frozen

from paretrail.engine.events.actions import Aim, Compromise
from paretrail.engine.exact import Number, Point
from paretrail.engine.history import History, Step
from paretrail.engine.problem.model import Objective


@frozen
class Bar:
    objective: Objective
    value: Number | None
    change: Number
    """From the parent step."""
    worst: Number
    """In the payoff table, or at any step with this model."""
    best: Number
    aspiration: Number | None
    """As the user last typed it, on the way to this step."""

    @property
    def gain(self) -> Number:
        return self.change * self.objective.sign

    @property
    def has_range(self) -> bool:
        """Without one, there is nothing to gain or to lose in this objective."""
        return self.best != self.worst

    def share(self, value: Number) -> float:
        """Place a value on the bar, at 0 for the worst seen and 1 for the best.

        One beyond them falls outside that range.
        """
        if self.best == self.worst:
            beyond = (value - self.best) * self.objective.sign
            return 1.0 + (beyond > 0) - 2 * (beyond < 0)
        return float((value - self.worst) / (self.best - self.worst))


@define
class _Seen:
    worst: dict[int, Point] = field(factory=dict)
    first: dict[tuple[int, Point | None], int] = field(factory=dict)
    aims: list[Aim] = field(factory=list)

    def add(self, step: Step) -> None:
        state, request = step.state, step.turn.request
        points = [self.worst[step.model_step]] if step.model_step in self.worst else [*state.problem.payoff.rows]
        columns = zip(state.model.objectives, *points, *filter(None, [state.values]), strict=True)
        self.worst[step.model_step] = tuple((min if o.sense == "max" else max)(values) for o, *values in columns)
        self.first.setdefault((step.model_step, state.values), step.number)
        inherited = Aim() if step.parent is None or isinstance(request, Compromise) else self.aims[step.parent]
        self.aims.append(request if isinstance(request, Aim) else inherited)


_SEEN: WeakKeyDictionary[History, _Seen] = WeakKeyDictionary()


def bars(history: History, step: Step) -> list[Bar]:
    seen, state = _seen(history), step.state
    typed, objectives = dict(seen.aims[step.number].aspirations), state.model.objectives
    values = state.values or (None,) * len(objectives)
    columns = objectives, values, changes(history, step), seen.worst[step.model_step], state.problem.payoff.ideal
    return [
        Bar(o, v, change, worst, best, typed.get(o.name)) for o, v, change, worst, best in zip(*columns, strict=True)
    ]


def changes(history: History, step: Step) -> Point:
    """Return each objective's change from the parent step, matched by name. It is 0 where either has no value."""
    state, parent = step.state, history.steps[step.parent or 0].state
    before = dict(zip(parent.model.objective_at, parent.values or (), strict=False))
    now = dict(zip(state.model.objective_at, state.values or (), strict=False))
    return tuple(now[name] - before[name] if name in now and name in before else 0 for name in state.model.objective_at)


def same_as(history: History, step: Step) -> int | None:
    """Return the first step with the same values under the same model, if that is another."""
    first = _seen(history).first[step.model_step, step.state.values]
    return None if first == step.number else first


def _seen(history: History) -> _Seen:
    seen = _SEEN.setdefault(history, _Seen())
    for step in history.steps[len(seen.aims) :]:
        seen.add(step)
    return seen
