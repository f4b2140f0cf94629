"""What differs between two versions of a model. Everything matches by name."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Literal, NamedTuple, Protocol, TypeVar

from paretrail.engine.exact import Number
from paretrail.engine.problem.model import Linear, Model

Kind = Literal["decision", "objective", "constraint", "rule", "formula"]
Value = Number | str | None


class Difference(NamedTuple):
    """One thing that a revision changes. `old` and `new` are None for a bound or a limit that is not set."""

    kind: Kind
    name: str
    what: str
    """One of `added`, `removed`, `coefficient` and `definition`, or the name of a field, such as `upper`."""
    decision: str | None = None
    """Whose coefficient it is."""
    old: Value = None
    new: Value = None


class _Named(Protocol):
    @property
    def name(self) -> str: ...


Part = TypeVar("Part", bound=_Named)


def differences(old: Model, new: Model) -> Iterator[Difference]:
    """Yield the differences of the decisions first. One that is added or removed has none of its numbers listed."""
    labels = _labels(old), _labels(new)
    shared = set(labels[0]) & set(labels[1])

    def coefficients(kind: Kind, name: str, before: Linear, after: Linear) -> Iterator[Difference]:
        was, now = _terms(before, labels[0]), _terms(after, labels[1])
        for decision in now | was if was != now else ():
            if decision in shared and was.get(decision) != now.get(decision):
                yield Difference(kind, name, "coefficient", decision, was.get(decision, 0), now.get(decision, 0))
        yield from _fields(kind, name, before, after, "constant")

    def definition(kind: Kind, name: str, before: Iterable[Linear], after: Iterable[Linear]) -> Iterator[Difference]:
        was, now = (
            [(_terms(a, names), a.constant) for a in side] for side, names in zip((before, after), labels, strict=True)
        )
        if was != now:
            yield Difference(kind, name, "definition")

    yield from _comings_and_goings("decision", old.variables, new.variables)
    yield from _comings_and_goings("objective", old.objectives, new.objectives)
    yield from _comings_and_goings("constraint", old.constraints, new.constraints)
    yield from _comings_and_goings("rule", old.rules, new.rules)
    yield from _comings_and_goings("formula", old.functions, new.functions)
    for v, w in _pairs(old.variables, new.variables):
        yield from _fields("decision", v.name, v, w, "kind", "lower", "upper", "description")
    for c, d in _pairs(old.constraints, new.constraints):
        yield from _fields("constraint", c.name, c, d, "lower", "upper")
    for o, p in _pairs(old.objectives, new.objectives):
        yield from _fields("objective", o.name, o, p, "sense", "resolution")
        yield from coefficients("objective", o.name, o.expression, p.expression)
    for c, d in _pairs(old.constraints, new.constraints):
        yield from coefficients("constraint", c.name, c.expression, d.expression)
    for r, s in _pairs(old.rules, new.rules):
        yield from _fields("rule", r.name, r, s, "kind", "lower", "upper")
        yield from definition("rule", r.name, r.arguments, s.arguments)
    for f, g in _pairs(old.functions, new.functions):
        yield from _fields("formula", f.name, f, g, "kind")
        yield from definition("formula", f.name, f.arguments, g.arguments)


def _labels(model: Model) -> list[str]:
    return [*model.variable_at, *(function.name for function in model.functions)]


def _terms(expression: Linear, labels: list[str]) -> dict[str, Number]:
    return dict(zip(map(labels.__getitem__, expression.variables), expression.coefficients, strict=True))


def _by_name(parts: Iterable[Part]) -> Mapping[str, Part]:
    return {part.name: part for part in parts}


def _pairs(old: Iterable[Part], new: Iterable[Part]) -> Iterator[tuple[Part, Part]]:
    before = _by_name(old)
    return ((before[name], part) for name, part in _by_name(new).items() if name in before)


def _comings_and_goings(kind: Kind, old: Iterable[Part], new: Iterable[Part]) -> Iterator[Difference]:
    before, after = _by_name(old), _by_name(new)
    yield from (Difference(kind, name, "added") for name in after if name not in before)
    yield from (Difference(kind, name, "removed") for name in before if name not in after)


def _fields(kind: Kind, name: str, old: object, new: object, *fields: str) -> Iterator[Difference]:
    for field in fields:
        if getattr(old, field) != getattr(new, field):
            yield Difference(kind, name, field, None, getattr(old, field), getattr(new, field))
