"""The solvers' own steps, and how each changes their part of the state.

A history can be drawn without them, so they are read only when someone looks, or the next solve needs them.
"""

from typing import ClassVar, Literal

from attrs import evolve, frozen

from paretrail.engine.exact import Point
from paretrail.engine.model import Plan
from paretrail.engine.problem import Question
from paretrail.engine.program import RowKey
from paretrail.engine.work import Basis, Cut, ReferenceBounds, Work


@frozen
class SearchBegan:
    tag: ClassVar[str] = "search_began"
    question: Question


@frozen
class ReferenceMoved:
    tag: ClassVar[str] = "reference_moved"
    reference: Point


@frozen
class BasisSet:
    tag: ClassVar[str] = "basis_set"
    basis: Basis


@frozen
class CutAdded:
    tag: ClassVar[str] = "cut_added"
    cut: Cut
    family: Literal["gomory", "cover", "clique"]
    rows: tuple[RowKey, ...]
    """What it was derived from."""
    weights: tuple[int, ...] = ()
    denominator: int = 1
    """For a Gomory cut, each row's multiplier is its weight over this."""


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


@frozen
class NodesExplored:
    tag: ClassVar[str] = "nodes_explored"
    count: int
    version: int
    """Of the packing of `nodes`."""
    nodes: bytes
    """Each node's branching and outcome. Empty once an action has so many that they are only counted."""


Trace = (
    SearchBegan | ReferenceMoved | BasisSet | CutAdded | CutDropped | IncumbentFound | BoundsNarrowed | NodesExplored
)


def trace(work: Work, event: Trace) -> Work:
    """The solvers' state after one of their steps."""
    match event:
        case SearchBegan(question):
            lasting = tuple(cut for cut in work.cuts if not cut.passing)
            return evolve(work, cuts=lasting, bounds=ReferenceBounds(), question=question, incumbent=None)
        case BasisSet(basis):
            return evolve(work, basis=basis)
        case CutAdded(cut):
            return evolve(work, cuts=(*work.cuts, cut))
        case CutDropped(digest):
            return evolve(work, cuts=tuple(cut for cut in work.cuts if cut.digest != digest))
        case IncumbentFound(plan):
            return evolve(work, incumbent=plan)
        case BoundsNarrowed(bounds):
            return evolve(work, bounds=bounds)
        case NodesExplored(count):
            return evolve(work, nodes=work.nodes + count)
        case ReferenceMoved():
            return work


def carried(work: Work, requirements: frozenset[int], same_scale: bool) -> Work:
    """What a new action inherits on the same model: the basis, and the cuts whose grounds still stand."""
    cuts = tuple(
        cut
        for cut in work.cuts
        if not cut.passing and requirements.issuperset(cut.requirements) and (same_scale or cut.reference is None)
    )
    return Work(work.basis, cuts)
