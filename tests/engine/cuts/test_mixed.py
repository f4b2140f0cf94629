"""The cutting planes and their checker know which variables and slacks are whole. The fuzzer holds the answers."""

from collections import Counter

from attrs import evolve as changed

from paretrail.engine.events.actions import Aim, Open
from paretrail.engine.events.trace import CutAdded, HandedOver
from paretrail.engine.problem.model import Constraint, Model, Objective, Variable
from paretrail.engine.problem.problem import ReducedModel
from paretrail.engine.problem.reductions import BoundTightened, CoefficientsReduced, Reduction
from paretrail.engine.proofs.check_trace import TraceChecker

from support.mixed import amount, random_mixed_model
from support.models import linear, paper_example
from support.solves import of_kind, small_knapsack, turns


def relaxed(state):
    """The same state, but no variable need be whole. The coordinates stay, as each objective is measured to 1."""
    model = changed(
        state.model,
        variables=tuple(changed(variable, kind="continuous") for variable in state.model.variables),
        objectives=tuple(changed(objective, resolution=1) for objective in state.model.objectives),
    )
    reduced = ReducedModel(model, state.problem.reduced.reductions)
    return changed(state, problem=changed(state.problem, reduced=reduced))


def test_the_textbook_cut_closes_a_mixed_model_without_the_tree():
    # With x >= 0 and n whole, n - x <= 1/2 gives n - 2x <= 0.
    objectives = Objective("f", "max", linear([2, -3]), 1), Objective("g", "min", linear([0, 1]), 1)
    model = Model((Variable("n", 0, 3), amount("x")), objectives, (Constraint("c", linear([2, -2]), upper=1),))
    (opening,) = turns([Open(model)])
    cuts = [moment.event.cut for moment in of_kind(opening, CutAdded)]
    assert ((0, 1), (-1, 2), 0) in [(cut.variables, cut.coefficients, cut.lower) for cut in cuts]
    assert not of_kind(opening, HandedOver) and opening[-1].after.problem.payoff.ideal == (0, 0)


def test_a_mixed_cut_is_refused_once_it_is_made_any_deeper():
    checked = Counter()
    for model in map(random_mixed_model, range(12)):
        for before, event, _ in of_kind(turns([Open(model), Aim(ideal=True)])[1], CutAdded):
            cut = event.cut
            assert TraceChecker().fault(before, event) is None
            assert TraceChecker().fault(before, changed(event, cut=changed(cut, lower=cut.lower + 1)))
            if cut.steps:
                assert TraceChecker().fault(before, changed(event, cut=changed(cut, steps=(*cut.steps, 1))))
            checked.update(steps=bool(cut.steps), continuous=not model.continuous.isdisjoint(cut.variables))
    assert checked["steps"] and checked["continuous"]


def test_a_cut_that_takes_a_continuous_variable_for_whole_is_refused():
    cuts = of_kind(turns([Open(small_knapsack(1))])[0], CutAdded)
    first_round = [moment for moment in cuts if all(kind == "constraint" for kind, _ in moment.event.rows)]
    assert first_round and all(TraceChecker().fault(relaxed(before), event) for before, event, _ in first_round)


def test_a_reduction_that_takes_a_continuous_variable_for_whole_is_refused():
    rows = Constraint("a", linear([2, 2, 0]), upper=5), Constraint("b", linear([0, 1, 9]), upper=10)
    variables = Variable("x"), Variable("y"), Variable("z", 0, 1)
    reductions = of_kind(turns([Open(Model(variables, paper_example().objectives, rows))])[0], Reduction)
    refused = {type(event) for before, event, _ in reductions if TraceChecker().fault(relaxed(before), event)}
    assert refused == {BoundTightened, CoefficientsReduced}
