"""What `revise` reports."""

from collections import Counter
from functools import cached_property
from typing import Any

from attrs import frozen

from paretrail.api.commands.limits import applies_to, holds_in, limit_words, limits_in_force
from paretrail.api.questions.telling import NAMES_SHOWN, Telling, Told, some_of
from paretrail.api.revising.differences import Difference, Value, differences
from paretrail.api.text.amounts import in_a_cell
from paretrail.api.text.numbers import grouped
from paretrail.api.text.wording import counted, listed
from paretrail.engine.events.actions import Limit, Revise
from paretrail.engine.evolve import revised_model
from paretrail.engine.exact import spell
from paretrail.engine.history import History, Turn
from paretrail.engine.problem.model import Model
from paretrail.engine.problem.words import quoted

_SIDES = {"lower": "at least", "upper": "at most"}


@frozen(repr=False, eq=False)
class Revision(Told):
    """What differs between a step's model and the next version, and what became of the limits set with `limit`."""

    _old: Model
    _new: Model
    _limits: tuple[Limit, ...]
    """Those that were in force before."""

    @cached_property
    def differences(self) -> tuple[Difference, ...]:
        return tuple(differences(self._old, self._new))

    @property
    def added(self) -> tuple[str, ...]:
        """Name the new decisions."""
        return tuple(name for name in self._new.variable_at if name not in self._old.variable_at)

    @property
    def removed(self) -> tuple[str, ...]:
        """Name the decisions that are gone."""
        return tuple(name for name in self._old.variable_at if name not in self._new.variable_at)

    @property
    def kept_limits(self) -> tuple[str, ...]:
        """Return the limits that still hold, as `limit` takes them."""
        return tuple(_as_typed(limit) for limit in self._limits if limit not in self._dropped)

    @property
    def dropped_limits(self) -> tuple[str, ...]:
        return tuple(map(_as_typed, self._dropped))

    @cached_property
    def _dropped(self) -> list[Limit]:
        return [limit for limit in self._limits if not holds_in(self._new, limit)]

    def _fields(self) -> dict[str, Any]:
        fields = {name: getattr(self, name) for name in ("added", "removed", "kept_limits", "dropped_limits")}
        rows = [d._asdict() | {"old": _in_json(d.old), "new": _in_json(d.new)} for d in self.differences]
        return fields | {"differences": rows}

    def _gist(self) -> object:
        return self.differences

    def _telling(self) -> Telling:
        groups: dict[str, list[str]] = {}
        for each in self.differences:
            if each.what in ("added", "removed"):
                groups.setdefault(f"{each.kind}s {each.what}", []).append(quoted(each.name))
        changes = [each for each in self.differences if each.what not in ("added", "removed")]
        rows = [["", "", "from", "to"], *map(_row, changes[:NAMES_SHOWN])] if changes else []
        notes = [(label, some_of(names)) for label, names in groups.items()]
        if rest := Counter(each.name for each in changes[NAMES_SHOWN:]):
            notes.insert(0, ("and more", some_of(f"{count:,} in {quoted(name)}" for name, count in rest.items())))
        can_keep = bool(restoring_commands(self))
        advice = "To keep what you set: `undo`, and then `revise FILE keeping limits`." if can_keep else ""
        return Telling(f"{self._summary(len(changes))}{self._fate_of_limits()}", rows, notes, advice)

    def _summary(self, changes: int) -> str:
        counts = Counter((each.kind, each.what) for each in self.differences if each.what in ("added", "removed"))
        parts = [f"{counted(count, kind)} {what}" for (kind, what), count in counts.items()]
        if changes:
            parts.append(f"{counted(changes, 'value')} changed")
        return f"The model has {listed(parts)}." if parts else "The model is the same as before."

    def _fate_of_limits(self) -> str:
        fates = {"dropped": self._dropped, "kept": [limit for limit in self._limits if limit not in self._dropped]}
        return "".join(
            f" Your {'limit' if len(some) == 1 else 'limits'} {listed(f'“{limit_words(each)}”' for each in some)}"
            f" {'is' if len(some) == 1 else 'are'} {fate}."
            for fate, some in fates.items()
            if some
        )


def revision_in(history: History, turn: Turn) -> Revision | None:
    """Return what a turn's `revise` changes, even if that left no plan. Any other turn gives None."""
    if not isinstance(turn.request, Revise) or turn.before is None:
        return None
    old = history.steps[turn.before].state.model
    return Revision(old, revised_model(turn.request), tuple(limits_in_force(history, turn.before)))


def restoring_commands(revision: Revision) -> list[str]:
    """Return the commands that set the dropped limits again, where the new model still has their constraints."""
    return [f"limit {_as_typed(limit)}" for limit in revision._dropped if applies_to(revision._new, limit)]


def _as_typed(limit: Limit) -> str:
    return f"{quoted(limit.constraint)} {limit.relation} {spell(limit.value)}"


def _row(change: Difference) -> list[str]:
    what = change.decision or _SIDES.get(change.what, change.what)
    ends = ("", "") if change.what == "definition" else (_words(change.old), _words(change.new))
    return [change.name, what, *ends]


def _words(value: Value) -> str:
    return "none" if value is None else value if isinstance(value, str) else grouped(value)


def _in_json(value: Value) -> object:
    return value if value is None or isinstance(value, str) else in_a_cell(value)
