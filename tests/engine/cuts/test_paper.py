"""Every figure of the paper's example (section 4) and of its Table 1, from real solves."""

from fractions import Fraction

import pytest

from paretrail.engine.events.actions import Aim, Improve, Open
from paretrail.engine.events.outcomes import AlreadyBest
from paretrail.engine.events.trace import (
    BoundsNarrowed,
    CutAdded,
    HandedOver,
    Pivot,
    ReferenceMoved,
    ReturnsExhausted,
)
from paretrail.engine.lp.warm_start import tableau_of
from paretrail.engine.solver_state import ALPHA
from paretrail.storage.formats import read

from support.models import CASES, paper_example
from support.solves import of_kind, turns

X1, X2, C1, C2 = ("variable", 0), ("variable", 1), ("constraint", 0), ("constraint", 1)


@pytest.fixture(scope="module")
def example():
    return turns([Open(paper_example()), Aim((("z1", 6), ("z2", 10))), Improve("z1"), Improve("z1")])


def vertex(state):
    """x with the two slacks, then s, then α, as the paper lists them."""
    tableau = tableau_of(state)
    slacks = [tableau.limit(row, "upper") - tableau.value(row) for row in (C1, C2)]
    surpluses = [tableau.value(("objective", i)) - tableau.limit(("objective", i), "lower") for i in (0, 1)]
    return [tableau.value(X1), tableau.value(X2), *slacks], surpluses, tableau.value(ALPHA)


def stages(turn):
    return [(m.event.reason, m.event.bounds) for m in of_kind(turn, BoundsNarrowed) if m.event.reason != "search"]


def test_preprocessing_bounds_both_variables(example):
    problem = example[0][-1].after.problem
    assert problem.reduced.feasible_set.upper == (4, 3)
    assert problem.scale == (1, 1)


def test_the_relaxation(example):
    before_cuts = of_kind(example[1], CutAdded)[0].before
    assert before_cuts.solver_state.cuts == ()
    assert vertex(before_cuts) == ([Fraction(55, 14), Fraction(4, 3), Fraction(127, 14), 0], [0, 0], Fraction(143, 42))


def test_three_cuts_and_two_pivots_reach_point_b_and_only_the_third_cut_stays(example):
    aim = example[1]
    cuts = of_kind(aim, CutAdded)
    assert [(m.event.family, m.event.source) for m in cuts] == [("gomory", ALPHA), ("gomory", X2), ("gomory", X1)]
    assert len(of_kind(aim[aim.index(cuts[-1]) :], Pivot)) == 2
    end = aim[-1].after
    assert vertex(end) == ([4, 1, 11, 1], [1, 0], 4)
    assert end.values == (3, 6)
    assert end.solver_state.cuts == (cuts[2].event.cut,)


def test_the_first_improve_enters_by_the_surplus_and_returns_once(example):
    improve = example[2]
    assert [m.event.reference for m in of_kind(improve, ReferenceMoved)] == [(8, 10), (10, 10)]
    _, (entering, entrance), (_, at_eight), (returning, read_off), (_, at_ten) = stages(improve)
    assert (entering, entrance.surplus, entrance.theta) == ("entrance", 1, 2)
    assert (at_eight.alpha_lower, at_eight.alpha_upper) == (4, 5)
    assert (returning, read_off.relaxed, read_off.rate) == ("return", Fraction(14, 3), Fraction(2, 3))
    assert (at_ten.alpha_lower, at_ten.alpha_upper) == (6, 7)
    assert len(of_kind(improve, Pivot)) == 1
    assert not of_kind(improve, CutAdded)
    assert vertex(improve[-1].after) == ([4, 0, 17, 7], [0, 0], 6)
    assert improve[-1].after.values == (4, 4)


def test_the_second_improve_proves_z1_best_by_a_rate_of_one(example):
    improve = example[3]
    assert [m.event.reference for m in of_kind(improve, ReferenceMoved)] == [(13, 10)]
    assert [(stage, bounds.rate) for stage, bounds in stages(improve) if bounds.rate] == [
        ("entrance", Fraction(2, 3)),
        ("best", 1),
    ]
    assert [m.event for m in of_kind(improve, Pivot)] == [Pivot(("objective", 1), X2, "lower")]
    assert improve[-1].event == AlreadyBest()


def test_table_1():
    start = Aim((("f1", 1650), ("f2", 1220), ("f3", 45)))
    improves = map(Improve, ["f1", "f1", "f1", "f3", "f3"])
    walk = turns([Open(read(CASES / "paper-table-1.lp"), "none"), start, *improves])[1:]
    assert [(turn[-1].after.reference, turn[-1].after.values) for turn in walk] == [
        ((1650, 1220, 45), (1950, 1655, 55)),
        ((1460, 1220, 45), (1728, 1709, 49)),
        ((1194, 1220, 45), (1695, 1753, 48)),
        ((1064, 1220, 45), (1610, 1850, 52)),
        ((1064, 1220, -580), (1695, 1753, 48)),
        ((1064, 1220, -589), (1700, 1788, 46)),
    ]
    assert not any(of_kind(turn, HandedOver) for turn in walk)
    assert not all(of_kind(turn, ReturnsExhausted) for turn in walk[1:])
