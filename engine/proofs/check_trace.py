"""Holds each of the method's events against the state before it."""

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
from paretrail.engine.lp.simplex import full_order, helpful, improving, make, ratio_test, violations
from paretrail.engine.lp.tableau import Tableau, is_too_large
from paretrail.engine.lp.warm_start import program_of, tableau_of
from paretrail.engine.problem.reductions import Draft, Reduction
from paretrail.engine.proofs.check_derivation import Grounds, Unsound, check_reduction, require
from paretrail.engine.solver_state import ALPHA
from paretrail.engine.state import State


class Checker:
    """Its verdicts follow from their arguments alone. Given events in their order, it spares itself rebuilding."""

    def __init__(self) -> None:
        self._draft: tuple[Draft, tuple[Reduction, ...]] | None = None
        self._grounds: tuple[object, Grounds] | None = None
        self._tableau: tuple[object, Tableau] | None = None

    def fault(self, before: State, event: Event) -> str | None:
        """Why the event does not follow from the state; None if it does, or is none of the method's."""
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
                self._grounds_of(before).check(event, {cut.digest: cut for cut in cuts})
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
        if self._draft and self._draft[0].model is before.model and self._draft[1] == earlier:
            draft = self._draft[0]
        else:
            draft = Draft(before.model)
            for other in earlier:
                draft.apply(other)
        check_reduction(draft, reduction)
        draft.apply(reduction)
        self._draft = draft, (*earlier, reduction)

    def _grounds_of(self, state: State) -> Grounds:
        if self._grounds is None or self._grounds[0] != _program_key(state):
            self._grounds = _program_key(state), Grounds(program_of(state))
        return self._grounds[1]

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
            make(tableau, pivot)
            require(not any(violations(tableau)), "the primal pivot leaves the region")
            return
        require(
            any(broken[1:] == (leaving, side) for broken in violations(tableau)), "the leaving row is within its limit"
        )
        require(c in helpful(tableau, leaving, side), "the entering column does not mend the leaving row")
        if pivot.rule == "dual":
            require(c == ratio_test(tableau, full_order(tableau), leaving, side), "the ratio test picks another column")
        make(tableau, pivot)

    def _proven_alpha(self, before: State, event: BoundsNarrowed) -> Tableau:
        """The tableau, once it shows that the relaxation's α is no less than the event says."""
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
    """Equal for two states only if they have one program."""
    return state.problem.space, state.solver_state.question, state.solver_state.bounds.theta is None, state.reference
