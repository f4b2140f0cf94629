"""The solvers' own steps, and how each changes their part of the state.

A history can be drawn without them, so they are read only when someone looks, or the next solve needs them.
"""

from typing import ClassVar, Literal, assert_never

from attrs import frozen

from paretrail.engine.exact import Number, Point
from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.problem import Subproblem
from paretrail.engine.problem.program import RowKey
from paretrail.engine.solver_state import Basis, Cut, Quantity, ReferenceBounds, Side, SolverState

BoundsReason = Literal["search", "start", "entrance", "return", "moved", "best"]
"""Why bounds changed. All but the first belong to the sensitivity analysis."""

_NO_BOUNDS = ReferenceBounds()


@frozen
class SearchBegan:
    tag: ClassVar[str] = "search_began"
    question: Subproblem


@frozen
class ReferenceMoved:
    tag: ClassVar[str] = "reference_moved"
    reference: Point


@frozen
class BasisSet:
    tag: ClassVar[str] = "basis_set"
    basis: Basis


@frozen
class Pivot:
    tag: ClassVar[str] = "pivot"
    entering: Quantity
    leaving: Quantity
    side: Side
    """The limit at which the leaving quantity comes to rest."""
    rule: Literal["dual", "feasibility", "primal"] = "dual"
    """The last two run only where a missing bound leaves the dual simplex no place to start."""


@frozen
class CutAdded:
    """A cut with its derivation, which `engine.proofs.check_trace` follows."""

    tag: ClassVar[str] = "cut_added"
    cut: Cut
    family: Literal["gomory", "mixed", "cover", "clique"]
    """`gomory` is the fractional cut, and `mixed` Gomory's mixed-integer cut."""
    rows: tuple[RowKey, ...]
    """What it was derived from."""
    weights: tuple[int, ...] = ()
    denominator: int = 1
    """For either of Gomory's cuts, each row's multiplier is its weight over this."""
    source: Quantity | None = None
    """The row of the tableau that it was read from. The derivation stands without it."""
    raised: tuple[Quantity, ...] = ()
    """For a mixed cut, the variables and rows that are measured from their upper limit."""
    factor: Number = 1
    """For a mixed cut, what it was multiplied by before its coefficients were made whole."""


@frozen
class CutDropped:
    tag: ClassVar[str] = "cut_dropped"
    digest: int


@frozen
class IncumbentFound:
    tag: ClassVar[str] = "incumbent_found"
    plan: Plan


@frozen
class BoundsNarrowed:
    tag: ClassVar[str] = "bounds_narrowed"
    bounds: ReferenceBounds
    reason: BoundsReason = "search"


@frozen
class ReturnsExhausted:
    """The sensitivity analysis is crawling, so the next point is sought by one program."""

    tag: ClassVar[str] = "returns_exhausted"
    returns: int


@frozen
class HandedOver:
    """The tree search takes over, with the same cuts, for the rest of the action."""

    tag: ClassVar[str] = "handed_over"
    reason: Literal["pivots", "cuts", "size", "no_cut"]
    """A budget is spent, the tableau would be too large, or no row of it gives a cut."""


@frozen
class NodesExplored:
    tag: ClassVar[str] = "nodes_explored"
    count: int
    version: int
    """Of the packing of `nodes`."""
    nodes: bytes
    """Each node's branching and outcome. Empty once an action has so many that they are only counted."""


Trace = (
    SearchBegan
    | ReferenceMoved
    | BasisSet
    | Pivot
    | CutAdded
    | CutDropped
    | IncumbentFound
    | BoundsNarrowed
    | ReturnsExhausted
    | HandedOver
    | NodesExplored
)


def trace(before: SolverState, event: Trace) -> SolverState:
    """Return the solver state after one trace event."""
    # Built in one place and by position: this runs for every event, and `attrs.evolve` takes twice as long.
    basis, cuts, bounds = before.basis, before.cuts, before.bounds
    subproblem, incumbent = before.subproblem, before.incumbent
    nodes, pivots, cuts_added, handed_over = before.nodes, before.pivots, before.cuts_added, before.handed_over
    match event:
        case SearchBegan():
            cuts = tuple([cut for cut in cuts if not cut.passing])
            bounds, subproblem, incumbent = _NO_BOUNDS, event.question, None
        case IncumbentFound():
            incumbent = event.plan
        case NodesExplored():
            nodes += event.count
        case BasisSet():
            basis = event.basis
        case BoundsNarrowed():
            bounds = event.bounds
        case ReferenceMoved():
            if bounds.theta is not None:
                bounds = ReferenceBounds(theta=bounds.theta)
        case Pivot():
            basis, pivots = (basis or Basis()).exchanged(event.entering, event.leaving, event.side), pivots + 1
        case CutAdded():
            cuts, cuts_added = (*cuts, event.cut), cuts_added + 1
        case CutDropped():
            cuts = tuple([cut for cut in cuts if cut.digest != event.digest])
        case ReturnsExhausted():
            bounds = ReferenceBounds(bounds.alpha_lower)
        case HandedOver():
            bounds, handed_over = ReferenceBounds(bounds.alpha_lower), True
        case _:
            assert_never(event)
    return SolverState(basis, cuts, bounds, subproblem, incumbent, nodes, pivots, cuts_added, handed_over)


def carried(solver_state: SolverState, requirements: frozenset[int], same_scale: bool) -> SolverState:
    """Return what a new action inherits on the same model: the basis, and the cuts that still hold."""
    cuts = tuple(
        cut
        for cut in solver_state.cuts
        if not cut.passing and requirements.issuperset(cut.requirements) and (same_scale or cut.reference is None)
    )
    return SolverState(solver_state.basis, cuts)
