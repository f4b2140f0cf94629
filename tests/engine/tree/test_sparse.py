"""Programs on which the sparse search once went wrong. The fuzzer holds its answers against brute force."""

import itertools
from fractions import Fraction

import pytest

from paretrail import Session, read_model
from paretrail.api.session import store_of
from paretrail.engine.events.trace import SearchBegan
from paretrail.engine.generators import Draining, drain
from paretrail.engine.hints import Hints
from paretrail.engine.problem.program import FeasibleSet, Form, Measure, Program, Row, Space
from paretrail.engine.solver import Cores, Progress
from paretrail.engine.tree.search import search
from paretrail.engine.tree.sparse import handle, lexicographic
from paretrail.engine.tree.sparse.presolve import headcounts
from paretrail.engine.tree.sparse.tree import Tree

from support.programs import aim, space_of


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


def test_a_corner_of_the_payoff_table_neither_takes_a_basis_nor_leaves_one(monkeypatch, tmp_path):
    search_stages, bases = lexicographic.search_stages, []

    def watched(context, habits, form, *more):
        bases.append(habits.basis.tolist())
        return search_stages(context, habits, form, *more)

    monkeypatch.setattr(lexicographic, "search_stages", watched)
    (path := tmp_path / "model.lp").write_text(
        "Maximize multi-objectives\n a:\n  5 x + y + 2 z\n b:\n  x + 4 y + 3 z\n"
        "Subject To\n c: 2 x + 3 y + z <= 17\n d: x + y + 3 z <= 11\nEnd\n"
    )
    with Session.create(read_model(path), method="tree") as session:
        session.do("aim ideal")
        session.do("improve a by 10%")
    *cold, warm = bases
    assert len(cold) == 3
    assert cold[0] == cold[1] == cold[2] != warm


@pytest.mark.parametrize("kept", ["headcounts", "long cuts", "neither"])
def test_a_budget_that_falls_between_two_numbers_of_shifts_is_settled_in_few_nodes(kept, monkeypatch):
    """Every shift covers a multiple of 4 hours. So 103 paid hours cover 100, wherever the relaxation puts the rest."""
    if kept != "headcounts":
        monkeypatch.setattr(headcounts, "MOST_KINDS", 0)
    if kept != "long cuts":
        monkeypatch.setattr(handle, "FEW_CUTS", -1)
    hours, paid, needed = 24, 103, 9
    shifts = [{(start + h) % hours for h in range(length)} for start in range(hours) for length in (8, 12)]
    rows = [
        (needed, [int(hour in shift) for shift in shifts] + [int(h == hour) for h in range(hours)], None)
        for hour in range(hours)
    ]
    rows.append((None, [100 * len(shift) + j % 3 for j, shift in enumerate(shifts)] + [0] * hours, 100 * paid))
    space = space_of([(0, 9)] * (len(shifts) + hours), rows, [[0] * len(shifts) + [-1] * hours])
    run = Draining(lexicographic.SparseSearch(aim(space, 0), None, Hints(), Cores()).search())
    is_long = any(isinstance(step, Progress) and step.nodes > 500 for step in run)
    assert is_long == (kept == "neither")
    assert is_long or space.at(run.result.plan) == (paid // 4 * 4 - hours * needed,)


@pytest.mark.parametrize(("requirement", "farthest"), [(None, 42), ("require x <= 7", 37)])
def test_a_stride_beyond_the_ideal_needs_a_search_only_under_requirements(requirement, farthest, tmp_path):
    (path := tmp_path / "model.lp").write_text(
        "Maximize multi-objectives\n a:\n  5 x + y + 2 z\n b:\n  x + 4 y + 3 z\n"
        "Subject To\n c: 2 x + 3 y + z <= 17\n d: x + y + 3 z <= 11\nGeneral\n x y z\nEnd\n"
    )
    with Session.create(read_model(path), method="tree") as session:
        for command in filter(None, ["aim ideal", requirement, "improve a by 1000"]):
            answer = session.do(command)
        store = store_of(session)
        began = [event for _, event in store.events(store.history.steps[-1].turn) if isinstance(event, SearchBegan)]
    assert answer.values[0] == farthest
    assert any(event.question.purpose == "stride" for event in began) == bool(requirement)
