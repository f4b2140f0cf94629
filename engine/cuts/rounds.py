"""The computing phase: the dual simplex and rounds of cuts, in turn, on one tableau."""

from collections.abc import Generator, Iterator
from math import ceil
from typing import Literal, TypeVar

from attrs import astuple
from attrs import evolve as changed

from paretrail.engine.cuts.tableau_cuts import fractional_cut, mixed_cut
from paretrail.engine.events.trace import (
    BasisSet,
    BoundsNarrowed,
    CutAdded,
    CutDropped,
    HandedOver,
    IncumbentFound,
    Trace,
    trace,
)
from paretrail.engine.exact import is_recordable, ratio
from paretrail.engine.generators import Draining
from paretrail.engine.lp.simplex import (
    LinearObjective,
    Order,
    Status,
    closing_order,
    full_order,
    objective_row,
    optimise,
)
from paretrail.engine.lp.tableau import Tableau, cells, is_too_large, program_rows
from paretrail.engine.lp.warm_start import started
from paretrail.engine.mip.covers import cover_cuts
from paretrail.engine.problem.lifting import lifted
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import Program
from paretrail.engine.solver import Progress
from paretrail.engine.solver_state import ALPHA, SolverState

T = TypeVar("T")
Steps = Generator[Trace | Progress, None, T]

MAX_CUTS = 400
MAX_PIVOTS = 1_500
"""The budget of one action. Cuts that have not finished by then hardly ever do."""
MAX_WORK = 10_000_000
"""Pivots × cells: a large tableau gets fewer pivots, so that none keeps the user waiting long."""
ROWS_PER_ROUND = 12


class HandOver(Exception):
    """Unwinds the method, wherever it stands, for the hand-over."""

    def __init__(self, event: HandedOver) -> None:
        self.event = event


class Rounds:
    """Holds one search's tableau. Every change to it is yielded as an event, and folded into `solver_state`."""

    program: Program
    """The program as it was posed. The tableau has it lifted."""
    tableau: Tableau
    order: Order

    def __init__(self, solver_state: SolverState) -> None:
        self.solver_state = solver_state
        self.rounds_made = 0
        self.bounded = True
        """If the relaxation is not, all that is left to ask is whether the program has any plan."""

    def record(self, event: Trace) -> Trace:
        """Fold an event into the solver state and return it. Hands over if its numbers are too long to be saved."""
        if isinstance(event, BoundsNarrowed) and not is_recordable(*filter(None, astuple(event.bounds))):
            raise HandOver(HandedOver("size"))
        self.solver_state = trace(self.solver_state, event)
        return event

    def start(self, program: Program) -> Steps[None]:
        """Take up the inherited basis and cuts."""
        if is_too_large(program):
            raise HandOver(HandedOver("size"))
        self.program = program
        self.tableau = yield from started(program, self.solver_state)
        self.order = full_order(self.tableau)
        if (basis := self.tableau.basis()) != self.solver_state.basis:
            yield self.record(BasisSet(basis))

    def move(self, program: Program) -> None:
        """Go to another reference. Only right sides change, so the basis stays dual feasible."""
        self.program = program
        self.tableau.program = program = lifted(program)
        for row in filter(None, [*program_rows(program), *(cut.row(program) for cut in self.solver_state.cuts)]):
            self.tableau.set_limits(row.key, (row.lower, row.upper))

    def relax(self) -> Steps[Status]:
        """Solve the relaxation with the cuts that it has."""
        tableau = self.tableau
        pivots = Draining(optimise(tableau, self.order, "dual" if self.bounded else "feasibility"))
        for pivot in pivots:
            yield self.record(pivot)
            if self.solver_state.pivots >= min(MAX_PIVOTS, MAX_WORK // cells(tableau.program)):
                raise HandOver(HandedOver("pivots"))
            if tableau.has_swollen():
                raise HandOver(HandedOver("size"))
        return pivots.result

    def solve(self, below: int | None = None) -> Steps[Plan | Literal["infeasible", "not_below"]]:
        """Cut until the vertex is whole, or shows that no plan has an α below the one given."""
        tableau = self.tableau
        while (status := (yield from self.relax())) != "infeasible":
            if status == "unbounded":
                self.bounded, self.order = False, closing_order(tableau)
                continue
            if below is not None and ceil(tableau.value(ALPHA)) >= below:
                return "not_below"
            plan = tableau.plan()
            if plan is not None:
                yield from self.offer(plan)
            elif below is None:
                for near in _roundings(tableau):
                    yield from self.offer(near)
            yield from self._narrow()
            yield from self._drop_inactive()
            if plan is not None:
                return plan
            yield from self._cut()
        return "infeasible"

    def offer(self, plan: Plan) -> Steps[None]:
        """Keep a plan if it is the best so far. It proves nothing: it is what a stopped search has to show."""
        if self.program.improves(plan, self.solver_state.incumbent):
            yield self.record(IncumbentFound(plan))

    def _narrow(self) -> Steps[None]:
        """Record the bounds on α that the relaxation and the incumbent now give."""
        if not self.bounded:
            return
        program, old, held = self.program, self.solver_state.bounds, self.solver_state.incumbent
        relaxed = self.tableau.value(ALPHA)
        lower = ceil(relaxed) if old.alpha_lower is None else max(ceil(relaxed), old.alpha_lower)
        upper = old.alpha_upper if held is None else program.alpha(program.space.at(held))
        if (lower, upper) != (old.alpha_lower, old.alpha_upper):
            yield self.record(BoundsNarrowed(changed(old, alpha_lower=lower, alpha_upper=upper, relaxed=relaxed)))
        yield Progress(0, lower, upper)

    def _drop_inactive(self) -> Steps[None]:
        """Drop the cuts whose rows have become basic."""
        for key in sorted(key for key in self.tableau.rows if key[0] == "cut"):
            self.tableau.drop(key)
            yield self.record(CutDropped(key[1]))

    def _cut(self) -> Steps[None]:
        """Add one round of cuts, or hand over if there is none or the budget is spent."""
        tableau, before = self.tableau, self.solver_state.cuts_added
        for event in self._round():
            if event is None or not _is_recordable_cut(event) or ("cut", event.cut.digest) in tableau.forms:
                continue
            if self.solver_state.cuts_added >= MAX_CUTS:
                raise HandOver(HandedOver("cuts"))
            if any(cut.digest == event.cut.digest for cut in self.solver_state.cuts):
                # The same inequality lies idle in the pool, on grounds that this program has waived.
                yield self.record(CutDropped(event.cut.digest))
            row = event.cut.row(tableau.program)
            assert row is not None
            tableau.add(row)
            yield self.record(event)
        if self.solver_state.cuts_added == before:
            raise HandOver(HandedOver("no_cut"))
        self.rounds_made += 1

    def _round(self) -> Iterator[CutAdded | None]:
        """Yield cuts from the order's first fractional row, from the variables' rows, and from covers.

        The first of these makes the method finite. The first round is the paper's. Where that was not enough, the
        variables' rows give mixed cuts, which go deeper. A row with a continuous column has no other kind.
        """
        tableau, pool = self.tableau, {cut.digest: cut for cut in self.solver_state.cuts}
        whole = (objective for objective in self.order if all(map(tableau.is_whole, objective[1])))
        if first := next((each for each in whole if objective_row(tableau, each)[-1] % tableau.denominator), None):
            yield fractional_cut(tableau, first, pool) or mixed_cut(tableau, first, pool)
        makers = (mixed_cut, fractional_cut) if self.rounds_made else (fractional_cut, mixed_cut)
        for objective in _fractional_variables(tableau)[:ROWS_PER_ROUND]:
            yield makers[0](tableau, objective, pool) or makers[1](tableau, objective, pool)
        yield from cover_cuts(tableau)


def _is_recordable_cut(event: CutAdded) -> bool:
    """Return whether every number of a cut and its derivation is short enough to be saved."""
    cut = event.cut
    longest = max(map(abs, (*cut.coefficients, *cut.steps, cut.lower, cut.alpha, *event.weights, event.denominator)))
    return is_recordable(longest, event.factor)


def _fractional_variables(tableau: Tableau) -> list[LinearObjective]:
    """Return the variables that should be whole and are not, with those nearest to a half first."""
    denominator = tableau.denominator
    parts = [
        (tableau.numerator(quantity) % denominator, quantity)
        for quantity in filter(tableau.is_whole, tableau.variables)
    ]
    return [
        (1, (quantity,)) for _, quantity in sorted((abs(2 * f - denominator), quantity) for f, quantity in parts if f)
    ]


def _roundings(tableau: Tableau) -> list[Plan]:
    """Return the vertex with its whole variables rounded down, which suits packing, and up, which suits covering."""
    denominator, values = tableau.denominator, [(tableau.numerator(q), tableau.is_whole(q)) for q in tableau.decisions]
    return [
        Plan.of([(value + lift) // denominator if whole else ratio(value, denominator) for value, whole in values])
        for lift in (0, denominator - 1)
    ]
