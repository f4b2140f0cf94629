"""The plans found so far, as points to plot."""

from collections.abc import Hashable
from typing import Literal

from attrs import evolve as changed
from attrs import frozen

from paretrail.api.choosing.compare import of_baseline
from paretrail.api.workspace.values import History, Number, Point, Step

Kind = Literal["other", "unproven", "found", "baseline", "kept", "chosen", "here"]

MARKS: dict[Kind, tuple[str, str]] = {
    "other": ("·", "quiet"),
    "unproven": ("?", "quiet"),
    "found": ("○", "plain"),
    "baseline": ("◆", "held"),
    "kept": ("★", "kept"),
    "chosen": ("✔", "better"),
    "here": ("●", "here"),
}
"""Each kind's sign and colour. A later kind is drawn over an earlier one."""


@frozen
class Spot:
    key: int | str
    """A step's number or a baseline's name."""
    kind: Kind
    values: Point
    gains: tuple[float, ...]
    """How much better than the origin each value is. Subtracting first keeps large, close values apart."""


def rules_of(step: Step) -> Hashable:
    """Return a key that is equal for steps with the same model and requirements, which allow the same plans."""
    return step.model_step, frozenset(requirement.condition for requirement in step.state.problem.requirements)


class Found:
    """The points of one history, in the objectives that one step has.

    Each step is read once, however often it is drawn.
    """

    def __init__(self, history: History, step: Step) -> None:
        self._history, self._read = history, 0
        self.objectives = step.state.model.objectives
        self.origin = step.state.problem.payoff.ideal
        self._rules: dict[Hashable, int] = {}
        self._of_step: dict[int, tuple[int, Spot]] = {}
        self._first: dict[Hashable, tuple[int, Spot, Spot]] = {}

    def serves(self, history: History, step: Step) -> bool:
        return history is self._history and self._fits(step)

    def spots(self, here: Step) -> list[Spot]:
        """List each point once, and then each marked step and baseline, in the order to draw them."""
        history = self._history
        self._catch_up()
        current = self._rules_number(here)
        points = list(self._first.values())
        spots = [faint for rules, _, faint in points if rules != current]
        spots += [spot for rules, spot, _ in points if rules == current]
        for name in list(history.baselines):
            spots.append(
                self._spot(name, "baseline", tuple(of_baseline(history, name, here.state.problem).values.values()))
            )
        marked: dict[int, Kind] = dict.fromkeys(history.kept, "kept")
        marked |= {history.choice.after: "chosen"} if history.choice else {}
        marked.pop(here.number, None)
        marked[here.number] = "here"
        special = [changed(self._of_step[n][1], kind=kind) for n, kind in marked.items() if n in self._of_step]
        return [spot for spot in spots if spot.key not in marked] + special

    def gains(self, values: Point) -> tuple[float, ...]:
        parts = zip(self.objectives, values, self.origin, strict=True)
        return tuple([objective.sign * _difference(value, origin) for objective, value, origin in parts])

    def _catch_up(self) -> None:
        steps = self._history.steps[self._read :]
        self._read += len(steps)
        for step in steps:
            if (values := step.state.values) is not None and self._fits(step):
                rules = self._rules_number(step)
                spot = self._spot(step.number, "unproven" if step.state.proof == "none" else "found", values)
                self._of_step[step.number] = rules, spot
                point = rules, *[value.as_integer_ratio() for value in values]  # far quicker to hash than fractions
                first = self._first.get(point)
                if first is None or (first[1].kind, spot.kind) == ("unproven", "found"):
                    self._first[point] = rules, spot, Spot(spot.key, "other", values, spot.gains)

    def _rules_number(self, step: Step) -> int:
        if step.parent in self._of_step and self._history.steps[step.parent].state.problem is step.state.problem:
            return self._of_step[step.parent][0]
        return self._rules.setdefault(rules_of(step), len(self._rules))

    def _fits(self, step: Step) -> bool:
        theirs = step.state.model.objectives
        return theirs is self.objectives or [(o.name, o.sense) for o in theirs] == [
            (o.name, o.sense) for o in self.objectives
        ]

    def _spot(self, key: int | str, kind: Kind, values: Point) -> Spot:
        return Spot(key, kind, values, self.gains(values))


def _difference(a: Number, b: Number) -> float:
    return (a.numerator * b.denominator - b.numerator * a.denominator) / (a.denominator * b.denominator)
