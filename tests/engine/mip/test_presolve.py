from paretrail.engine.mip import presolve as module
from paretrail.engine.mip.presolve import presolve
from paretrail.engine.problem.model import Constraint, Linear, Model, Objective, Variable
from paretrail.engine.problem.reductions import (
    BoundTightened,
    CoefficientsReduced,
    RowDropped,
    RowMadeBounds,
    VariableFixed,
    reduced_set,
)
from paretrail.engine.solver import Progress

from support.models import linear

BINARY, FREE = (0, 1), (None, None)


def model(bounds, *rows):
    return Model(
        tuple(Variable(f"x{j}", *pair) for j, pair in enumerate(bounds)),
        (Objective("a", "max", linear([1])), Objective("b", "min", linear([1]))),
        tuple(Constraint(f"c{i}", linear(row), *limits) for i, (row, *limits) in enumerate(rows)),
    )


def reductions(*arguments):
    return [step for step in presolve(model(*arguments)) if not isinstance(step, Progress)]


def test_a_row_that_cannot_be_broken_is_dropped():
    assert reductions([BINARY] * 2, ([1, 1], 0, 2), ([1, 1], None, 1)) == [RowDropped(0)]


def test_a_row_of_one_variable_becomes_bounds_rounded_inwards():
    assert reductions([FREE], ([-2], -7, 5)) == [RowMadeBounds(0, 0, -2, 3)]


def test_a_fixing_spreads_to_earlier_rows():
    found = reductions([BINARY] * 3, ([1, -1, 0], 0, None), ([9, 0, 2], None, 5))
    assert found == [VariableFixed(0, 0, 1), RowDropped(1), RowMadeBounds(0, 1, 0, 0)]


def test_the_one_variable_without_a_bound_gets_one():
    assert reductions([FREE, (0, 4)], ([3, -2], 2, None)) == [BoundTightened(0, "lower", 1, 0)]


def test_coefficients_are_reduced_in_a_row_of_either_sense():
    assert reductions([BINARY] * 3, ([4, -3, 2], None, 4)) == [CoefficientsReduced(0, (0, 1), (2, -2), 2)]
    assert reductions([BINARY] * 3, ([7, 1, 1], 2, None)) == [CoefficientsReduced(0, (0,), (2,), 2)]


def test_a_big_m_shrinks_to_the_bound_that_it_guards():
    arguments = [(0, 30), BINARY], ([1, -(10**6)], None, 0)
    assert reduced_set(model(*arguments), reductions(*arguments)).rows[0].form.coefficients == (1, -30)


def test_a_row_that_cannot_be_met_is_left_for_the_solver():
    assert reductions([(0, 5)], ([2], 1, 1)) == [VariableFixed(0, 0, 0)]


def test_rows_that_tighten_each_other_for_ever_are_given_up():
    found = reductions([(0, 10**12)] * 2, ([1, -1], 1, None), ([-1, 1], 1, None))
    assert 0 < len(found) <= 4 * module.MAX_PASSES


def test_a_large_model_is_capped_and_pauses():
    size = 3 * module.MAX_REDUCTIONS
    rows = tuple(Constraint(f"c{j}", Linear((j,), (1,)), upper=3) for j in range(size))
    small = model([(0, None)] * size)
    steps = list(presolve(Model(small.variables, small.objectives, rows)))
    pauses = sum(isinstance(step, Progress) for step in steps)
    assert pauses and len(steps) - pauses == module.MAX_REDUCTIONS
