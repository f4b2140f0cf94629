"""The ways in which files spell at most, at least and equal to."""

from paretrail.engine.problem.model import Relation

RELATIONS: dict[str, Relation] = {
    **dict.fromkeys(("<", "<=", "=<", "≤"), "<="),
    **dict.fromkeys((">", ">=", "=>", "≥"), ">="),
    **dict.fromkeys(("=", "=="), "="),
}
