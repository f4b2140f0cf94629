"""The checker accepts what is true (the random walks show that). Here it must refuse what is not."""

import itertools
import random
from fractions import Fraction

import pytest
from attrs import evolve as changed

from paretrail.engine.events.actions import Aim, Improve, Open, Require
from paretrail.engine.events.trace import BoundsNarrowed, CutAdded, CutDropped, Pivot, ReferenceMoved
from paretrail.engine.evolve import evolve
from paretrail.engine.lp.warm_start import program_of
from paretrail.engine.problem.model import Constraint, Model, Objective, Plan, Variable
from paretrail.engine.problem.reductions import Reduction, RowDropped
from paretrail.engine.problem.requirement import Condition, Requirement, Term
from paretrail.engine.proofs.check_trace import TraceChecker
from paretrail.engine.solver_state import Basis, Cut

from support.models import feasible_plans, linear, paper_example, random_model
from support.seeds import unreached
from support.solves import of_kind, small_knapsack, turns


def fault(before, event):
    return TraceChecker().fault(before, event)


@pytest.fixture(scope="module")
def example():
    actions = [Open(paper_example()), Aim((("z1", 6), ("z2", 10))), Improve("z1"), Improve("z1")]
    return [moment for turn in turns(actions) for moment in turn]


def check_forged_cuts(seed):
    """Check that each forged cut which passes is valid, and return the families of those that are refused."""
    rng, model, refused = random.Random(seed), small_knapsack(seed), set()
    plans = feasible_plans(model)
    for before, event, _ in of_kind(turns([Open(model), Aim(ideal=True)])[1], CutAdded)[:25]:
        cut, program = event.cut, program_of(before)
        nudged = tuple(a + rng.choice([-1, 0, 1]) or a for a in cut.coefficients)
        for forged in (changed(cut, lower=cut.lower + 1), changed(cut, coefficients=nudged)):
            if fault(before, changed(event, cut=forged)):
                refused.add(event.family)
                continue
            form = forged.row(program).form
            assert all(form.at(x) + forged.alpha * program.alpha(program.space.at(x)) >= forged.lower for x in plans)
    return refused


@pytest.mark.parametrize("seed", range(12))
def test_a_forged_cut_passes_only_if_it_is_still_valid(seed):
    check_forged_cuts(seed)


def test_forgeries_of_every_family_are_refused():
    assert unreached({"gomory", "mixed", "cover"}, check_forged_cuts, range(12)) == {}


@pytest.mark.slow
def test_a_forged_reduction_passes_only_if_it_keeps_the_feasible_plans():
    refused = set()
    for model in map(random_model, range(80)):
        box = list(map(Plan.of, itertools.product(*(range(v.lower - 1, v.upper + 2) for v in model.variables[:4]))))
        for before, event, _ in (
            of_kind(turns([Open(model)])[0], Reduction)
            if len(model.variables) < 4 or model.variables[0].upper == 1
            else ()
        ):
            fields = [name for name in ("value", "lower", "upper", "limit") if getattr(event, name, None) is not None]
            forgeries = [changed(event, **{name: getattr(event, name) + by}) for name in fields for by in (-1, 1)]
            for forged in [*forgeries, RowDropped(event.constraint)]:
                if fault(before, forged):
                    refused.add(type(forged))
                    continue
                region = evolve(before, forged).problem.reduced.feasible_set
                assert all(region.admits(x) == (not model.violated(x)) for x in [*box[::7], *feasible_plans(model)])
    assert refused == set(Reduction.__args__)


def test_a_cut_must_say_what_it_leans_on(example):
    before, event, _ = next(moment for moment in of_kind(example, CutAdded) if moment.event.cut.alpha)
    assert "another reference" in fault(before, changed(event, cut=changed(event.cut, reference=(5, 10))))
    assert "not there" in fault(before, changed(event, rows=(("cut", 1), *event.rows[1:])))
    condition = Condition((Term(2, "variable", "x1"),), "<=", 7)
    _, _, required, strode = turns(
        [
            Open(paper_example()),
            Aim((("z1", 6), ("z2", 10))),
            Require(Requirement(2, condition)),
            Improve("z2", 1, holding=("z1",)),
        ]
    )
    leaning = CutAdded(Cut((0,), (-1,), -3, requirements=(2,)), "gomory", (("requirement", 2),), (-1,), 2)
    assert fault(required[1].after, leaning) is None
    assert "requirement" in fault(required[1].after, changed(leaning, cut=Cut((0,), (-1,), -3)))
    floor = program_of(strode[1].after).floors[0]
    brief = CutAdded(Cut((0, 1), (1, -1), floor, passing=True), "gomory", (("floor", 0),), (1,))
    assert fault(strode[1].after, brief) is None
    assert "outlives" in fault(strode[1].after, changed(brief, cut=changed(brief.cut, passing=False)))


def test_a_clique_needs_every_pair_to_clash():
    rows = [
        Constraint(f"c{i}", linear(row), upper=limit)
        for i, (row, limit) in enumerate([([1, 1], 1), ([0, 1, -1], 0), ([1, 0, -1], 0)])
    ]
    objectives = tuple(Objective(name, "max", linear([1, 1, 1, 1])) for name in "ab")
    state = turns(
        [Open(Model(tuple(Variable(f"x{j}", 0, 1) for j in range(4)), objectives, tuple(rows))), Aim(ideal=True)]
    )[1][1].after
    clique = CutAdded(Cut((0, 1, 2), (-1, -1, 1), 0), "clique", ())
    assert fault(state, clique) is None
    assert "do not clash" in fault(state, changed(clique, rows=(("constraint", 0), ("constraint", 1))))
    assert "do not clash" in fault(state, changed(clique, cut=Cut((0, 1, 3), (-1, -1, -1), -1)))
    assert "no clique" in fault(state, changed(clique, cut=changed(clique.cut, lower=1)))


def test_every_other_pivot_is_refused(example):
    quantities = [(kind, i) for kind in ("variable", "constraint", "objective") for i in (0, 1, 9)]
    for before, event, _ in of_kind(example, Pivot):
        assert all(fault(before, changed(event, entering=other)) for other in quantities if other != event.entering)
        assert fault(before, changed(event, side="upper" if event.side == "lower" else "lower"))
        assert "no basis" in fault(changed(before, solver_state=changed(before.solver_state, basis=Basis())), event)


def test_every_figure_of_the_analysis_is_held(example):
    for before, event, _ in of_kind(example, BoundsNarrowed):
        bounds = event.bounds
        names = ["alpha_lower", "relaxed", "theta", "rate"] + ["alpha_upper"] * (event.reason != "search")
        for name in (name for name in names if getattr(bounds, name) is not None):
            step = Fraction(1, 100) if name in ("relaxed", "rate") else 1
            assert fault(before, changed(event, bounds=changed(bounds, **{name: getattr(bounds, name) + step})))
        if event.reason == "return":
            assert fault(before, changed(event, reason="best"))
    assert all(fault(before, ReferenceMoved((20, 10))) for before, _, _ in of_kind(example, ReferenceMoved))
    assert fault(example[-1].before, CutDropped(1))
