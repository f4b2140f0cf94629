"""The solvers' part of the state: the basis, the cut pool and the reference bounds."""

from functools import cached_property
from hashlib import blake2b
from typing import Literal

from attrs import frozen

from paretrail.engine.model import Plan, check_sparse
from paretrail.engine.problem import Question
from paretrail.engine.program import Levels, RowKey

Side = Literal["lower", "upper"]


@frozen
class Basis:
    """A vertex, by what holds it in place. α and every row not listed are basic, so a new row needs no change.

    It may have been left by another solver or program, so whoever starts from it repairs it.
    """

    basic: tuple[int, ...] = ()
    """The basic variables, by position in the model."""
    raised: tuple[int, ...] = ()
    """The other variables that stand at their upper bound."""
    tight: tuple[tuple[RowKey, Side], ...] = ()
    """The rows that stand at a limit."""


@frozen
class Cut:
    """Σ coefficient · variable + alpha · α >= lower, for every feasible point, while what it leans on stands."""

    variables: tuple[int, ...]
    coefficients: tuple[int, ...]
    lower: int
    alpha: int = 0
    requirements: tuple[int, ...] = ()
    """The steps whose requirements it leans on."""
    reference: Levels | None = None
    """The reference from which its α is measured, if it leans on the objectives' rows, and so on the scale."""
    passing: bool = False
    """It leans on a floor or on an incumbent's cutoff, and dies with its search."""

    def __attrs_post_init__(self) -> None:
        check_sparse(self.variables, self.coefficients)

    @cached_property
    def digest(self) -> int:
        """Its name, which follows from its content."""
        content = repr((self.variables, self.coefficients, self.lower, self.alpha, self.reference)).encode()
        return int.from_bytes(blake2b(content, digest_size=7).digest())


@frozen
class ReferenceBounds:
    """What is proven so far, in whole-number coordinates. None is no bound."""

    alpha_lower: int | None = None
    alpha_upper: int | None = None


@frozen
class Work:
    basis: Basis | None = None
    cuts: tuple[Cut, ...] = ()
    bounds: ReferenceBounds = ReferenceBounds()
    question: Question | None = None
    """The search that is under way, or the last one."""
    incumbent: Plan | None = None
    """The best plan of that search so far."""
    nodes: int = 0
    """Explored in this action."""

    def fits(self, variables: int, objectives: int) -> bool:
        """Whether it names only what a model of this size has. Compiled code takes these positions on trust."""
        lists = [cut.variables for cut in self.cuts]
        lists += [self.basis.basic, self.basis.raised] if self.basis else []
        lists += [self.incumbent.variables] if self.incumbent else []
        return all(0 <= j < variables for positions in lists for j in positions) and all(
            cut.reference is None or len(cut.reference) == objectives for cut in self.cuts
        )
