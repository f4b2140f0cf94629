"""Finds what a typed name stands for: as it is written, or else in another letter case or by its description."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Literal, Self

from paretrail.engine.errors import CommandError, suggestion
from paretrail.engine.problem.model import Grouping, Model

Kind = Literal["objective", "variable", "total", "count", "pattern", "changes"]
"""A `count` is the sum of the variables, and a `pattern` that of those whose names match it."""

COUNT = "count"


class Vocabulary:
    """The names that a command or a goal may use. One that is `strict` takes a name only as it is written."""

    def __init__(
        self,
        objectives: Collection[str],
        variables: Mapping[str, str],
        totals: Collection[str],
        groupings: Sequence[Grouping] = (),
        strict: bool = False,
    ) -> None:
        """`variables` gives each one's description."""
        self._names: dict[Kind, Collection[str]] = {"objective": objectives, "variable": variables, "total": totals}
        self._descriptions, self._groupings, self._strict = variables, groupings, strict

    @classmethod
    def of(cls, model: Model) -> Self:
        if cls not in model.memo:
            variables = {variable.name: variable.description for variable in model.variables}
            model.memo[cls] = cls(model.objective_at, variables, model.constraint_at, model.groupings)
        vocabulary: Self = model.memo[cls]
        return vocabulary

    def has(self, name: str) -> bool:
        """Say whether an objective, a variable or a total has just this name."""
        return any(name in names for names in self._names.values())

    def knows(self, text: str) -> bool:
        """Say whether a text is in some way the name of anything, even of a group."""
        return self.meaning(text) is not None or _key(text) in self._labels

    def meaning(self, text: str) -> tuple[Kind, str] | None:
        """Return the kind and the proper name of what a text names. Objectives come first, then variables."""
        for kind, names in self._names.items():
            if text in names:
                return kind, text
        if text == COUNT:
            return "count", COUNT
        if self._strict:
            return None
        alike = self._alike(text)
        if len(alike) == 1:
            return self.meaning(next(iter(alike)))
        return ("count", COUNT) if not alike and _key(text) == COUNT else None

    def proper(self, text: str, *kinds: Kind) -> str:
        """Return the proper name that a text stands for among some kinds, or else the text itself."""
        if any(text in self._names[kind] for kind in kinds):
            return text
        for spellings in (self._spellings, self._aliases):
            alike = [n for n in spellings.get(_key(text), ()) if any(n in self._names[kind] for kind in kinds)]
            if alike:
                return text if alike[1:] else alike[0]
        return text

    def matching(self, pattern: str) -> list[str]:
        """List the variables whose names match a pattern."""
        return [name for name in self._descriptions if matches(pattern, name)] if is_pattern(pattern) else []

    def unknown(self, text: str) -> CommandError:
        if len(alike := sorted(self._alike(text))) > 1:
            return CommandError(f"{text!r} could mean {alike[0]!r} or {alike[1]!r}", hint="Write the name in full.")
        known = [name for names in self._names.values() for name in names]
        if is_pattern(text):
            return CommandError(f"no variable's name matches {text!r}", hint=suggestion(text, self._descriptions))
        return CommandError(f"no objective, variable or total is named {text!r}", hint=suggestion(text, known))

    def grouping(self, text: str) -> str:
        """Return a grouping's proper name. Raises CommandError if there is none."""
        names = [grouping.name for grouping in self._groupings]
        found = [name for name in names if name == text] or [name for name in names if _key(name) == _key(text)]
        if not found:
            hint = suggestion(text, names) or "Groups come from a table's text columns, or a grid's rows and columns."
            raise CommandError(f"the decisions are not grouped by {text!r}", hint=hint)
        return found[0]

    def group(self, text: str) -> tuple[str, str]:
        """Return the grouping and the label of the group that a text names: `North`, or `district North`."""
        found = self._labels.get(_key(text), [])
        found = [pair for pair in found if pair[1] == text] or found
        members = {g.name: g.groups for g in self._groupings}
        if not found:
            labels = [label for groups in members.values() for label in groups]
            hint = suggestion(text, labels) or "Groups come from a table's text columns, or a grid's rows and columns."
            raise CommandError(f"no group is named {text!r}", hint=hint)
        if any(members[name][label] != members[found[0][0]][found[0][1]] for name, label in found):
            options = " or ".join(f'`in {name} "{label}"`' for name, label in found[:2])
            raise CommandError(f"more than one group is named {text!r}", hint=f"Say which: {options}.")
        return found[0]

    def _alike(self, text: str) -> set[str]:
        return self._spellings.get(_key(text)) or self._aliases.get(_key(text)) or set()

    @cached_property
    def _spellings(self) -> dict[str, set[str]]:
        return _index((name, name) for names in self._names.values() for name in names)

    @cached_property
    def _aliases(self) -> dict[str, set[str]]:
        """A description may join several columns, and each of those that is a decision's alone will do too."""
        parts = (
            (part, name) for name, words in self._descriptions.items() for part in {words, *words.split("; ")} if part
        )
        return _index(parts)

    @cached_property
    def _labels(self) -> dict[str, list[tuple[str, str]]]:
        found: dict[str, list[tuple[str, str]]] = {}
        for grouping in self._groupings:
            found.setdefault(_key(grouping.name), [])
            for label in grouping.groups:
                for text in (label, f"{grouping.name} {label}"):
                    found.setdefault(_key(text), []).append((grouping.name, label))
        return found


def is_pattern(text: str) -> bool:
    return "*" in text or "?" in text


def matches(pattern: str, name: str) -> bool:
    """Match a name against a pattern in which only * and ? are special, since names are full of brackets."""
    return fnmatchcase(name, pattern.replace("[", "[[]"))


def _key(text: str) -> str:
    return " ".join(text.casefold().split())


def _index(pairs: Iterable[tuple[str, str]]) -> dict[str, set[str]]:
    found: dict[str, set[str]] = {}
    for text, name in pairs:
        found.setdefault(_key(text), set()).add(name)
    return found
