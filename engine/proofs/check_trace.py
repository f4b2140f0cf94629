"""Checks each of the solvers' events against the state before it."""

from math import ceil
from typing import assert_never

from paretrail.engine.cuts.sensitivity import distance, least_rise, raised, rate, surplus
from paretrail.engine.events import Event
from paretrail.engine.events.trace import (
    BasisSet,
    BoundsNarrowed,
    CutAdded,
    CutDropped,
    HandedOver,
    IncumbentFound,
    NodesExplored,
    Pivot,
    ReferenceMoved,
    ReturnsExhausted,
    SearchBegan,
    Trace,
)
from paretrail.engine.lp.simplex import apply_pivot, eligible_columns, full_order, improving, ratio_test, violations
from paretrail.engine.lp.tableau import Tableau, is_too_large
from paretrail.engine.lp.warm_start import program_of, tableau_of
from paretrail.engine.problem.lowering import linear_model
from paretrail.engine.problem.reductions import PresolveState, Reduction
from paretrail.engine.proofs.check_derivation import CutChecker, Unsound, check_reduction, require
from paretrail.engine.solver_state import ALPHA
from paretrail.engine.state import State


class TraceChecker:
    """Checks events one at a time. Verdicts depend on the arguments alone; events in order are only quicker."""

    def __init__(self) -> None:
        self._presolved: tuple[PresolveState, tuple[Reduction, ...]] | None = None
        self._cut_checker: tuple[object, CutChecker] | None = None
        self._tableau: tuple[object, Tableau] | None = None

    def fault(self, before: State, event: Event) -> str | None:
        """Return why the event does not follow from the state, or None if it does or is none of the solvers'."""
        try:
            if isinstance(event, Trace):
                self._check_trace(before, event)
            elif isinstance(event, Reduction):
                self._check_reduction(before, event)
        except Unsound as fault:
            return str(fault)
        return None

    def _check_trace(self, before: State, event: Trace) -> None:
        cuts, theta = before.solver_state.cuts, before.solver_state.bounds.theta
        match event:
            case Pivot():
                self._check_pivot(before, event)
            case CutAdded():
                self._cut_checker_for(before).check(event, {cut.digest: cut for cut in cuts})
            case CutDropped(digest):
                require(any(cut.digest == digest for cut in cuts), "the dropped cut is not in the pool")
            case BoundsNarrowed():
                if event.reason != "search":
                    self._check_analysis(before, event)
                elif event.bounds.relaxed is not None:
                    self._check_relaxation(before, event)
            case ReferenceMoved(reference):
                if before.direction and theta is not None:
                    moved = before.problem.scaling.values(raised(before.direction, theta))
                    require(reference == moved, "the reference does not rise by the θ that was proven")
            case SearchBegan() | IncumbentFound():
                pass  # these are held against the action and the model, not against the tableau
            case BasisSet() | ReturnsExhausted() | HandedOver() | NodesExplored():
                pass  # a solver may start from any basis and change tactics, and trees are not retraced
            case _:
                assert_never(event)

    def _check_reduction(self, before: State, reduction: Reduction) -> None:
        earlier = before.problem.reduced.reductions
        if self._presolved and self._presolved[0].model is linear_model(before.model) and self._presolved[1] == earlier:
            presolved = self._presolved[0]
        else:
            presolved = PresolveState(before.model)
            for other in earlier:
                presolved.apply(other)
        check_reduction(presolved, reduction)
        presolved.apply(reduction)
        self._presolved = presolved, (*earlier, reduction)

    def _cut_checker_for(self, state: State) -> CutChecker:
        if self._cut_checker is None or self._cut_checker[0] != _program_key(state):
            self._cut_checker = _program_key(state), CutChecker(program_of(state))
        return self._cut_checker[1]

    def _tableau_of(self, state: State) -> Tableau:
        key = _program_key(state), state.solver_state.cuts
        if self._tableau is None or self._tableau[0] != key or self._tableau[1].basis() != state.solver_state.basis:
            require(not is_too_large(program_of(state)), "the method builds no tableau so large")
            self._tableau = key, tableau_of(state)
            require(
                self._tableau[1].basis() == state.solver_state.basis, "the recorded basis is no basis of the program"
            )
        return self._tableau[1]

    def _check_pivot(self, before: State, pivot: Pivot) -> None:
        tableau, leaving, side = self._tableau_of(before), pivot.leaving, pivot.side
        c = tableau.position.get(pivot.entering)
        if c is None or leaving not in tableau.limits or not tableau.row(leaving)[c]:
            raise Unsound("the tableau has no such pivot")
        require(tableau.limit(leaving, side) is not None, "the leaving quantity has no limit on that side")
        if pivot.rule == "primal":
            apply_pivot(tableau, pivot)
            require(not any(violations(tableau)), "the primal pivot leaves the region")
            return
        require(
            any(broken[1:] == (leaving, side) for broken in violations(tableau)), "the leaving row is within its limit"
        )
        require(c in eligible_columns(tableau, leaving, side), "the entering column does not mend the leaving row")
        if pivot.rule == "dual":
            require(c == ratio_test(tableau, full_order(tableau), leaving, side), "the ratio test picks another column")
        apply_pivot(tableau, pivot)

    def _proven_alpha(self, before: State, event: BoundsNarrowed) -> Tableau:
        """Return the tableau, after checking that it proves the relaxation's α to be what the event says."""
        tableau = self._tableau_of(before)
        require(not improving(tableau, [(-1, (ALPHA,))]), "the tableau proves no bound on α")
        require(tableau.value(ALPHA) == event.bounds.relaxed, "the relaxation has another α")
        return tableau

    def _check_relaxation(self, before: State, event: BoundsNarrowed) -> None:
        proven, old, new = (
            ceil(self._proven_alpha(before, event).value(ALPHA)),
            before.solver_state.bounds,
            event.bounds,
        )
        require(new.alpha_lower in (proven, old.alpha_lower), "the lower bound on α is not the relaxation's")
        require(new.theta == old.theta, "θ changes outside the sensitivity analysis")

    def _check_analysis(self, before: State, event: BoundsNarrowed) -> None:
        direction, bounds = before.direction, event.bounds
        if direction is None or before.proof != "exact":
            raise Unsound("there is no proven plan to improve")
        theta, p = before.solver_state.bounds.theta or 0, direction.objective
        at = before.problem.scaling.coordinates(before.reference)
        require(at == raised(direction, theta), "the reference is not the one that the analysis has reached")
        upper = distance(direction, theta)
        lower = upper - 1 if event.reason == "moved" else upper
        require(
            (bounds.alpha_lower, bounds.alpha_upper) == (lower, upper), "the bounds on α are not the current plan's"
        )
        if event.reason in ("start", "moved"):
            require(bounds.theta == theta and (theta == 0) == (event.reason == "start"), "θ is out of step")
        elif bounds.rate is None:
            entering = event.reason == "entrance" and theta == 0
            require(entering and bounds.theta == surplus(direction) + 1, "θ does not follow from the surplus")
        else:
            tableau = self._proven_alpha(before, event)
            relaxed, pi = tableau.value(ALPHA), rate(tableau, p)
            require(
                ceil(relaxed) == upper == at[p] - direction.start[p], "the relaxation does not prove the current plan"
            )
            require(bounds.rate == pi and (pi == 1) == (event.reason == "best"), "the tableau has another π")
            further = theta if pi == 1 else theta + least_rise(relaxed, pi, upper)
            require(bounds.theta == further, "θ does not follow from π")


def _program_key(state: State) -> object:
    """Return a key that is equal for two states only if they have one program."""
    return state.problem.space, state.solver_state.subproblem, state.solver_state.bounds.theta is None, state.reference
