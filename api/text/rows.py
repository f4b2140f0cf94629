"""A model's constraints in words."""

from paretrail.api.text.amounts import amount
from paretrail.api.text.numbers import grouped
from paretrail.api.text.wording import counted
from paretrail.engine.exact import Number, magnitude, places
from paretrail.engine.problem.conditions import spell_condition
from paretrail.engine.problem.model import Constraint, Model, Relation
from paretrail.engine.problem.requirement import Condition, Term

RELATION_WORDS = {"<=": "at most", ">=": "at least", "=": "exactly"}
_TERMS_SPELT = 4


def row_words(row: Constraint, model: Model) -> str:
    """Spell a short constraint out, and give a long one's limits, such as "at most 7,000,000, over 40 terms"."""
    expression, lower, upper = row.expression, row.lower, row.upper
    sides: list[Relation] = ["="] if lower == upper else [">=", "<="]
    limits = {relation: limit for relation in sides if (limit := lower if relation == ">=" else upper) is not None}
    if not 0 < len(expression.variables) <= _TERMS_SPELT or expression.variables[-1] >= len(model.variables):
        stated = " and ".join(f"{RELATION_WORDS[relation]} {grouped(limit)}" for relation, limit in limits.items())
        return f"{stated}, over {counted(len(expression.variables), 'term')}"
    terms = tuple(Term(weight, "variable", model.variables[j].name) for j, weight in expression.terms.items())
    return " and ".join(spell_condition(Condition(terms, *pair, expression.constant)) for pair in limits.items())


def beyond_words(name: str, lower: Number | None, value: Number, upper: Number | None) -> str:
    """Say by how much a value lies outside its limits."""
    limit, side = (lower, "under") if lower is not None and value < lower else (upper, "over")
    assert limit is not None
    miss = total_words(magnitude(value - limit))
    return f"{name} is {total_words(value)}: {miss} {side} its limit of {grouped(limit)}"


def total_words(value: Number) -> str:
    """Write a decimal in full, and round any other fraction."""
    return amount(value, exact=places(value) is not None)
