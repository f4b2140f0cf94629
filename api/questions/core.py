"""The reply to `core`."""

from collections.abc import Iterator, Mapping
from functools import cached_property

from attrs import frozen

from paretrail.api.questions.telling import Telling, Told, caveat, some_of
from paretrail.api.text.numbers import grouped, ungrouped
from paretrail.api.text.wording import counted
from paretrail.engine.events.questions import CoreReply
from paretrail.engine.exact import Number
from paretrail.engine.problem.model import within
from paretrail.engine.problem.scale import Proof
from paretrail.engine.problem.words import quoted
from paretrail.engine.questions.core import Side, levels_reached, side_of
from paretrail.engine.state import State

Span = tuple[int | None, int | None]


@frozen(repr=False, eq=False)
class Core(Told, Mapping[str, Span]):
    """Maps each whole-number decision to its least and greatest value in the acceptable plans. None is without end."""

    _state: State
    _reply: CoreReply
    _within: Number
    proof: Proof
    """With `none`, the search was stopped, and these are only the values that had been seen."""

    def __getitem__(self, name: str) -> Span:
        return self._spans[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._spans)

    def __len__(self) -> int:
        return len(self._spans)

    @cached_property
    def open(self) -> tuple[str, ...]:
        """Name the decisions that some acceptable plans have and others leave out."""
        return tuple(name for name, span in self.items() if span != (0, 0) and within(span[0], 0, span[1]))

    @cached_property
    def unsettled(self) -> tuple[str, ...]:
        """Name the decisions of which a stopped search does not know whether they are open."""
        names, known = (self._state.model.variables[j].name for j in self._reply.unsettled), set(self.open)
        return tuple(name for name in names if name not in known)

    @property
    def in_all(self) -> tuple[str, ...]:
        """Name the decisions that no acceptable plan leaves at zero."""
        return tuple(name for name, span in self._settled() if not within(span[0], 0, span[1]))

    @property
    def in_none(self) -> tuple[str, ...]:
        return tuple(name for name, span in self._settled() if span == (0, 0))

    def _settled(self) -> Iterator[tuple[str, Span]]:
        unsettled = set(self.unsettled)
        return (pair for pair in self.items() if pair[0] not in unsettled)

    @cached_property
    def _spans(self) -> dict[str, Span]:
        assert self._state.plan is not None
        model, endless = self._state.model, set(map(side_of, self._reply.endless))
        levels = levels_reached(model, [self._state.plan, *self._reply.plans])
        ends = {side: None if side in endless else side.way * level for side, level in levels.items()}
        return {model.variables[j].name: (ends[Side(j, -1)], ends[Side(j, 1)]) for j in model.decisions}

    def _fields(self) -> dict[str, Span]:
        return self._spans

    def _gist(self) -> object:
        return self._spans

    def _telling(self) -> Telling:
        if not self:
            return Telling("The model has no whole-number decisions.")
        groups = {"in all": self.in_all, "in none": self.in_none, "open": self.open, "not settled": self.unsettled}
        always, never, free, left = map(len, groups.values())
        counts = f"{counted(always, 'decision')} {'is' if always == 1 else 'are'} in every plan, {never:,} in none"
        counts += f", {free:,} open and {left:,} not settled" if left else f" and {free:,} open"
        notes = [(label, some_of(map(self._words, names))) for label, names in groups.items() if names]
        return Telling(f"Among the plans {nearness(self._within)}, {counts}.{caveat(self.proof)}", (), notes)

    def _words(self, name: str) -> str:
        low, high = self[name]
        if {low, high} <= {0, 1}:
            return quoted(name)
        if low is None or high is None:
            bound = f"{ungrouped(low)} or more" if low is not None else "any" if high is None else f"{high} or less"
            return f"{quoted(name)} ({bound})"
        return f"{quoted(name)}={ungrouped(low)}" if low == high else f"{quoted(name)} ({low} to {high})"


def nearness(percent: Number) -> str:
    """Say which plans are acceptable."""
    return f"within {grouped(percent)}% of this one" if percent else "as good as this one"
