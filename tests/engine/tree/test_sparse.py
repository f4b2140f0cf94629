"""Programs on which the sparse search once went wrong. The fuzzer holds its answers against brute force."""

import itertools
from fractions import Fraction

from paretrail.engine.generators import drain
from paretrail.engine.hints import Hints
from paretrail.engine.problem.program import FeasibleSet, Form, Measure, Program, Row, Space
from paretrail.engine.tree.search import search
from paretrail.engine.tree.sparse.tree import Tree


def test_restarts_end_when_the_fixed_columns_are_totals_which_presolve_keeps(monkeypatch):
    rows = [
        (Form((0, 2, 3), (1, -4, -3)), None, -20),
        (Form((0, 1, 2), (24, -32, 24)), None, 163),
        (Form((0, 4, 5), (1, -1, 1)), 1, None),
        (Form((0, 4, 5), (1, -1, 1)), None, 1),
        (Form((4, 5), (1, 1)), None, 1),
        (Form((3,), (2,)), 5, None),
        (Form((4, 5), (1, 1)), 1, None),
    ]
    region = FeasibleSet(
        (0, -2, -1, 1, 0, 0),
        (2, -1, Fraction(7, 2), 9, 1, 1),
        tuple(Row(("constraint", i), *row) for i, row in enumerate(rows)),
        frozenset({1, 2, 3}),
    )
    goals = Form((1, 3), (-4, -1)), Form((0, 3), (10, -8), 7), Form((0, 1, 2), (8, -8, -6), -7)
    space, floors = Space(region, goals, (Measure(5, 25), Measure(30, 10), Measure(4, 2))), (23, -12, -3)
    trees, plant = itertools.count(), Tree.__init__

    def counted(*arguments, **options):
        assert next(trees) < 50
        plant(*arguments, **options)

    monkeypatch.setattr(Tree, "__init__", counted)
    assert drain(search(Program(space, floors, floors, "none"), None, Hints())).status == "infeasible"
