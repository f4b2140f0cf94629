"""Random mixes of commands on random models, with every event held against enumeration."""

import itertools
import random
from collections import Counter
from functools import cache

import pytest
from attrs import evolve as changed

from paretrail.engine.cuts import rounds, search
from paretrail.engine.cuts.search import CUTS
from paretrail.engine.events.actions import Aim, Improve, Limit, Open, Release, Require, Rescale
from paretrail.engine.events.outcomes import makes_step
from paretrail.engine.events.trace import BasisSet, BoundsNarrowed, CutAdded, CutDropped, Pivot, SearchBegan
from paretrail.engine.lp.warm_start import program_of, tableau_of
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import Form
from paretrail.engine.problem.reductions import Reduction
from paretrail.engine.problem.requirement import Condition, Requirement, Term
from paretrail.engine.proofs.check_trace import TraceChecker
from paretrail.engine.solver_state import ALPHA

from support.models import feasible_plans, random_model
from support.seeds import unreached
from support.solves import moments, small_knapsack


def random_action(rng, state, step):
    model = state.model
    names = list(model.objective_at)
    some = Plan.of([rng.randint(v.lower, v.upper) for v in model.variables])
    p, q = rng.sample(names, 2)
    kinds = ["aim"] * 2 + ["improve"] * 4 + ["stride", "hold", "require", "require", "rescale", "limit"]
    kind = rng.choice(kinds + ["release"] * 2 * bool(state.problem.requirements)) if state.plan else "aim"
    if kind == "require":
        terms = [Term(rng.randint(1, 3), "variable", v.name) for v in rng.sample(model.variables, 2)]
        condition = Condition(rng.choice([tuple(terms), (Term(1, "objective", p),)]), rng.choice(["<=", ">=", "="]), 0)
        return Require(Requirement(step, changed(condition, value=condition.constraint(model).expression.at(some))))
    if kind == "release":
        return Release(rng.choice(state.problem.requirements).step)
    if kind == "limit" and model.constraints:
        row = rng.choice(model.constraints)
        return Limit(row.name, ">=" if row.upper is None else "<=", row.expression.at(some))
    return {
        "improve": Improve(p),
        "stride": Improve(p, rng.choice([10, 60]), percent=True),
        "hold": Improve(p, holding=(q,)),
        "rescale": Rescale("given", tuple(rng.choice([1, 1, 2, 5]) for _ in names)),
    }.get(kind, Aim(tuple(zip(names, model.values(some), strict=True))))


class Witness:
    """Knows every feasible plan, and sees the solver's own tableau at each of its events."""

    def __init__(self, monkeypatch):
        self.seen, self.checker, self.plans, self.live = Counter(), TraceChecker(), cache(feasible_plans), None
        self.points = cache(self.points)
        self.solver = changed(CUTS, search=self.search)
        record = rounds.Rounds.record

        def spy(own, event):
            self.live = getattr(own, "tableau", None)
            return record(own, event)

        monkeypatch.setattr(rounds.Rounds, "record", spy)

    def search(self, program, state, hints):
        result = yield from CUTS.search(program, state, hints)
        ranks = [program.rank(z) for _, z in self.points(state.model, program)]
        assert result.status == ("optimal" if ranks else "infeasible")
        if ranks:
            assert program.space.feasible_set.admits(result.plan) and program.meets(program.space.at(result.plan))
            assert program.rank(program.space.at(result.plan)) == max(ranks)
        return result

    def points(self, model, program):
        """The program's plans, from the model as it was written."""
        space = program.space
        region = changed(
            space.feasible_set, rows=tuple(row for row in space.feasible_set.rows if row.key[0] == "requirement")
        )
        pairs = [(plan, space.at(plan)) for plan in self.plans(model) if region.admits(plan)]
        return [(plan, z) for plan, z in pairs if program.meets(z)]

    def walk(self, model, seed, actions):
        """Check every event, and count their kinds. Acting from an earlier step is what undo and branching come to."""
        rng, steps, self.seen = random.Random(seed), [], Counter()
        for _ in range(actions):
            state = rng.choice([steps[-1]] * 3 + [rng.choice(steps)]) if steps else None
            action = random_action(rng, state, len(steps)) if steps else Open(model)
            for before, event, after in moments(state, action, self.solver):
                self.hold(before, event, after)
            if makes_step(event):
                steps.append(after)
        return self.seen

    def hold(self, before, event, after):
        self.seen[getattr(event, "family", None) or getattr(event, "reason", None) or event.tag] += 1
        assert before is None or self.checker.fault(before, event) is None
        if isinstance(event, Reduction):
            self.hold_region(after)
        stage = isinstance(event, BoundsNarrowed) and event.reason
        if isinstance(event, SearchBegan) or stage in ("start", "moved"):
            self.hold_cuts(after, after.solver_state.cuts)
        if isinstance(event, CutAdded):
            self.hold_cuts(after, [event.cut])
        if stage:
            self.hold_bounds(after)
        if isinstance(event, BasisSet | Pivot | CutAdded | CutDropped) and not after.solver_state.handed_over:
            self.hold_tableau(after)

    def hold_region(self, state):
        """The reduced region has the model's plans and no others, even just outside the model's bounds."""
        region, variables = state.problem.reduced.feasible_set, state.model.variables
        margin = len(variables) <= 3
        box = map(Plan.of, itertools.product(*(range(v.lower - margin, v.upper + 1 + margin) for v in variables)))
        assert list(filter(region.admits, box)) == self.plans(state.model)

    def hold_cuts(self, state, cuts):
        program = program_of(state)
        rows = [(cut, row) for cut in cuts if (row := cut.row(program))]
        for plan, z in self.points(state.model, program) if rows else ():
            for cut, row in rows:
                assert row.form.at(plan) + cut.alpha * program.alpha(z) >= row.lower
        self.seen["shifted"] += sum(cut.shift(program.reference) > 0 for cut, _ in rows)
        self.seen["leaning"] += sum(bool(cut.requirements) for cut, _ in rows)

    def hold_bounds(self, state):
        program, bounds = program_of(state), state.solver_state.bounds
        if alphas := [program.alpha(z) for _, z in self.points(state.model, program)]:
            assert bounds.alpha_lower is None or bounds.alpha_lower <= min(alphas)
            assert bounds.alpha_upper is None or bounds.alpha_upper >= min(alphas)

    def hold_tableau(self, state):
        """The derived tableau is the solver's, and each of its rows is an identity in the variables and α."""
        derived, size = tableau_of(state), len(state.model.variables) + 1
        assert derived.basis() == state.solver_state.basis
        assert entries(derived) == entries(self.live)
        forms = derived.forms | {q: Form((j,), (1,)) for j, q in enumerate([*derived.variables, ALPHA])}
        for quantity, row in derived.rows.items():
            parts = list(zip(row, derived.columns, strict=False))
            for j in range(size):
                total = sum(entry * forms[column].terms.get(j, 0) for entry, column in parts)
                assert total == derived.denominator * forms[quantity].terms.get(j, 0)
            assert row[-1] == sum(entry * derived.level(c) for c, (entry, _) in enumerate(parts))


def entries(tableau):
    columns = [*tableau.columns, "value"]
    return {q: dict(zip(columns, row, strict=True)) for q, row in tableau.rows.items()}, tableau.limits


@pytest.fixture
def witness(monkeypatch):
    # Long runs of cuts show nothing that short ones do not, and a small budget brings the hand-over in as well.
    monkeypatch.setattr(rounds, "MAX_CUTS", 25)
    monkeypatch.setattr(search, "MAX_RETURNS", 4)
    return Witness(monkeypatch)


@pytest.mark.parametrize("seed", range(60))
def test_awkward_models(seed, witness):
    witness.walk(random_model(seed), seed, 9)


@pytest.mark.slow
def test_the_awkward_models_bring_every_reduction_and_the_rare_endings(witness):
    reductions = {"row_dropped", "row_made_bounds", "bound_tightened", "variable_fixed", "coefficients_reduced"}
    wanted = reductions | {"gomory", "infeasible", "best", "returns_exhausted"}
    assert unreached(wanted, lambda seed: witness.walk(random_model(seed), seed, 9), range(60)) == {}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(14))
def test_knapsacks(seed, witness):
    witness.walk(small_knapsack(seed), seed, 12)


@pytest.mark.slow
def test_the_knapsacks_bring_every_kind_of_cut_and_carry_them_through_changes(witness):
    cuts = {"gomory", "mixed", "cover", "shifted", "leaning", "cuts"}
    wanted = cuts | {"entrance", "return", "released", "rescaled", "limited"}
    assert unreached(wanted, lambda seed: witness.walk(small_knapsack(seed), seed, 12), range(14)) == {}
