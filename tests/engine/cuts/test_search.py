"""What the random walks cannot reach: missing bounds, the budgets, and the carrying of the pool."""

import itertools
import random
import subprocess
import sys

import pytest
from attrs import evolve as changed

from paretrail.engine.cuts import rounds
from paretrail.engine.cuts.search import CUTS
from paretrail.engine.events.actions import Aim, Improve, Open, Rescale
from paretrail.engine.events.outcomes import Infeasible, Unbounded
from paretrail.engine.events.trace import CutAdded, HandedOver, Pivot, ReturnsExhausted
from paretrail.engine.generators import drain
from paretrail.engine.hints import Hints
from paretrail.engine.lp import tableau
from paretrail.engine.problem.model import Constraint, Model, Objective, Plan, Variable
from paretrail.engine.problem.problem import Problem, ReducedModel, Subproblem
from paretrail.engine.proofs.check_trace import TraceChecker
from paretrail.engine.solver_state import Cut
from paretrail.engine.tree.search import TREE
from paretrail.storage.formats import read

from support.models import CASES, linear, paper_example
from support.seeds import unreached
from support.solves import of_kind, turns

FIRST_AIM = Aim((("z1", 6), ("z2", 10)))


def open_model(seed):
    """Some bounds are missing, so it may be infeasible or unbounded."""
    rng = random.Random(seed)

    def numbers():
        return linear([rng.randint(-3, 3) for _ in range(2)])

    bounds = [rng.choice([(None, None), (None, None), (0, None), (None, 2)]) for _ in range(2)]
    return Model(
        tuple(Variable(f"x{j}", *pair) for j, pair in enumerate(bounds)),
        tuple(Objective(f"z{i}", "max", numbers()) for i in range(2)),
        tuple(Constraint(f"c{i}", numbers(), upper=rng.randint(-2, 5)) for i in range(rng.randint(1, 4))),
    )


BOX = [Plan.of(x) for x in itertools.product(range(-30, 31), repeat=2)]


def open_program(seed):
    return Problem(ReducedModel(open_model(seed)), (1, 1)).program(Subproblem("answer", (1, 0), (None, None)))


@pytest.mark.parametrize("seed", range(60))
def test_without_bounds_it_agrees_with_enumeration_of_two_boxes(seed):
    """With such small numbers an optimum lies in the smaller box, and without one the larger box holds better."""
    program = open_program(seed)
    ranks = {plan: program.rank(program.space.at(plan)) for plan in BOX if program.space.feasible_set.admits(plan)}
    near = [rank for plan, rank in ranks.items() if max(map(abs, plan.values), default=0) <= 20]
    status = "infeasible" if not ranks else "optimal" if max(near) == max(ranks.values()) else "unbounded"
    result = drain(CUTS.search(program, None, Hints()))
    assert result.status == status
    assert status != "optimal" or program.rank(program.space.at(result.plan)) == max(near)


@pytest.mark.parametrize("seed", range(60))
def test_the_pivots_that_find_a_start_pass_their_checks(seed):
    (turn,), checker = turns([Open(open_model(seed))]), TraceChecker()
    assert [fault for before, event, _ in turn[1:] if (fault := checker.fault(before, event))] == []


def test_the_models_without_bounds_bring_every_status_and_pivot_rule():
    def seen(seed):
        (turn,), result = turns([Open(open_model(seed))]), drain(CUTS.search(open_program(seed), None, Hints()))
        return {result.status, type(turn[-1].event), *(moment.event.rule for moment in of_kind(turn, Pivot))}

    wanted = {"optimal", "infeasible", "unbounded", Infeasible, Unbounded, "dual", "feasibility", "primal"}
    assert unreached(wanted, seen, range(60)) == {}


def test_crossed_bounds_are_infeasible():
    model = changed(paper_example(), variables=(Variable("x1", 2, 1), Variable("x2")))
    assert turns([Open(model)])[0][-1].event == Infeasible()


@pytest.mark.parametrize(
    ("module", "limit", "value", "reason"),
    [
        (rounds, "MAX_PIVOTS", 1, "pivots"),
        (rounds, "MAX_WORK", 20, "pivots"),
        (rounds, "MAX_CUTS", 2, "cuts"),
        (tableau, "MAX_CELLS", 5, "size"),
    ],
)
def test_a_spent_budget_hands_over_once_and_the_next_action_has_its_own(monkeypatch, module, limit, value, reason):
    opened = turns([Open(paper_example())])[0][-1].after
    with monkeypatch.context() as patch:
        patch.setattr(module, limit, value)
        (aim,) = turns([FIRST_AIM], opened)
    assert [moment.event for moment in of_kind(aim, HandedOver)] == [HandedOver(reason)]
    assert aim[-1].after.values == (3, 6)
    (improve,) = turns([Improve("z1")], aim[-1].after)
    assert not of_kind(improve, HandedOver)
    assert (improve[-1].after.reference, improve[-1].after.values) == ((10, 10), (4, 4))


def test_the_budget_is_the_actions_and_not_each_programs():
    (opening,) = turns([Open(read(CASES / "portfolio.lp"))])
    (handed,) = of_kind(opening, HandedOver)
    assert handed.before.solver_state.cuts_added == rounds.MAX_CUTS
    assert not of_kind(opening[opening.index(handed) :], Pivot)


def test_a_crawling_analysis_leaps_after_twenty_returns_to_the_same_answer():
    example = paper_example()
    objectives = tuple(
        changed(o, expression=linear([c * 1000 for c in o.expression.coefficients])) for o in example.objectives
    )
    actions = [Open(changed(example, objectives=objectives)), Aim(ideal=True), Improve("z1")]
    improve, by_tree = turns(actions)[-1], turns(actions, solver=TREE)[-1]
    assert [moment.event for moment in of_kind(improve, ReturnsExhausted)] == [ReturnsExhausted(20)]
    assert improve[-1].event == by_tree[-1].event


def test_a_carried_cut_spares_the_same_aim_all_work():
    *_, again = turns([Open(paper_example()), FIRST_AIM, FIRST_AIM])
    assert not of_kind(again, Pivot | CutAdded)


def test_a_cut_with_alpha_dies_with_the_scale():
    _, aim, rescale = turns([Open(paper_example()), FIRST_AIM, Rescale("given", (1, 2))])
    assert aim[-1].after.solver_state.cuts
    assert rescale[0].after.solver_state.cuts == ()


@pytest.mark.parametrize(
    ("reference", "shift"), [((6, 10), 0), ((9, 10), 0), ((8, 11), -1), ((9, 7), 3), ((None, 10), None), ((0,), None)]
)
def test_the_shift_is_the_greatest_fall_of_the_reference(reference, shift):
    assert Cut((1,), (-1,), 3, alpha=1, reference=(6, 10)).shift(reference) == shift


@pytest.mark.slow
def test_the_papers_example_needs_no_compiled_code():
    script = (
        "import sys, paretrail\n"
        f"session = paretrail.Session.create(paretrail.read_model({str(CASES / 'paper-example.lp')!r}))\n"
        "session.aim([6, 10]), session.improve('z1'), session.improve('z1')\n"
        "print(session.method, sorted({'numba', 'llvmlite', 'highspy'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "cuts []\n"
