"""What else has been learned of one model, on any branch. Hints may change a solver's path, never its answer."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from attrs import frozen

from paretrail.engine.problem.model import Plan
from paretrail.engine.problem.program import Space, Ties
from paretrail.engine.problem.scale import ScaledPoint
from paretrail.engine.solver_state import Basis, Cut
from paretrail.engine.state import State


class Store(NamedTuple):
    """Plans seen, ready to be compared in one space."""

    plans: tuple[Plan, ...]
    scores: tuple[ScaledPoint, ...]
    rough: Any
    """The scores as an array of floats, which is never written."""
    admitted: int
    """How many of the last plans are known to be in the feasible set."""


class Proven(NamedTuple):
    """By one search. A box is all that is at least its corner, whose parts are whole numbers or minus infinity."""

    empty: tuple[float, ...]
    """A box that holds no point."""
    totals: ScaledPoint
    """The answer's objectives and their sum; empty if there was none."""
    tied: tuple[float, ...]
    """A box in which the answer wins by these tie-breaks."""
    ties: Ties


class Experience(NamedTuple):
    """What the tree search has learned in one space."""

    space: Space
    store: Store
    pseudocosts: bytes
    effort: int = 0
    """Of a search, on a running average."""
    barren: int = 0
    """Searches since a round of cuts was last kept."""
    patience: int | None = None
    """The effort after which Gomory's cuts are worth a try, if they have had one."""
    gaps: Mapping[tuple[bool, ...], int] = {}
    """How far beyond the relaxation's the least α tends to be, by which objectives have no reference."""
    proofs: tuple[Proven, ...] = ()
    basis: Basis | None = None
    cuts: tuple[Cut, ...] = ()
    matrix: Any = None
    """The dense kernel's view of the space with those cuts."""
    sparse: Any = None
    """What the sparse kernel has learned."""


class Lead(NamedTuple):
    """Which of the tree's two kernels leads the next race, and the effort that it tends to need."""

    is_sparse: bool
    effort: int
    has_lost: bool = False
    """Whether it lost the last race. One loss may be chance, so it takes two in a row to change the leader."""
    is_on_trial: bool = False
    """Whether the sparse kernel has led only in a payoff table, whose programs are unlike those of the steps."""


@frozen
class Hints:
    plans: tuple[Plan, ...] = ()
    """Seen before. Any of them may break the requirements now in force."""
    experience: Experience | None = None
    lead: Lead | None = None


def hints_from(states: Iterable[State]) -> Hints:
    """Collect a resumed session's hints from its latest steps on one model, given oldest first."""
    return Hints(tuple(dict.fromkeys(state.plan for state in states if state.plan is not None)))
