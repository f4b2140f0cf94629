"""The solvers' part of the state: the basis, the cut pool and the reference bounds."""

from functools import cached_property
from hashlib import blake2b
from typing import Literal, cast

from attrs import frozen

from paretrail.engine.exact import Number
from paretrail.engine.problem.lifting import step_positions
from paretrail.engine.problem.model import Plan, check_sparse
from paretrail.engine.problem.problem import Subproblem
from paretrail.engine.problem.program import Form, Levels, Program, Row, RowKey

Side = Literal["lower", "upper"]

Quantity = tuple[
    Literal["variable", "alpha", "constraint", "requirement", "objective", "floor", "cut", "measure", "bound", "steps"],
    int,
]
"""Whatever can be in a basis: a variable by its position in the model, α, the left side of a row, or the number of
steps that a measured objective reaches."""

ALPHA: Quantity = ("alpha", 0)


@frozen
class Basis:
    """A vertex, by what holds it in place. α, the steps and every row not listed are basic, so a new row is no change.

    It may have been left by another solver or program, so whoever starts from it repairs it.
    """

    basic: tuple[int, ...] = ()
    """The basic variables, by position in the model."""
    raised: tuple[int, ...] = ()
    """The other variables that stand at their upper bound."""
    tight: tuple[tuple[RowKey, Side], ...] = ()
    """The rows that stand at a limit."""

    def exchanged(self, entering: Quantity, leaving: Quantity, side: Side) -> "Basis":
        """Return the basis after a pivot. A quantity that both enters and leaves crosses to its other limit."""
        basic, raised, tight = set(self.basic), set(self.raised), dict(self.tight)
        if entering[0] == "variable":
            basic.add(entering[1])
            raised.discard(entering[1])
        else:
            tight.pop(cast(RowKey, entering), None)
        if leaving[0] == "variable":
            basic.discard(leaving[1])
            raised.update([leaving[1]] if side == "upper" else [])
        elif leaving != ALPHA:
            tight[cast(RowKey, leaving)] = side
        return Basis(tuple(sorted(basic)), tuple(sorted(raised)), tuple(sorted(tight.items())))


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
    """It dies with its search, as it must if it leans on a floor, on a total or on an incumbent's cutoff."""
    steps: tuple[int, ...] = ()
    """Each objective's coefficient on its number of steps, if the left side has any. Only a lifted program has them."""

    def __attrs_post_init__(self) -> None:
        check_sparse(self.variables, self.coefficients)

    @cached_property
    def digest(self) -> int:
        """Its name, which follows from its content."""
        content = repr(
            (self.variables, self.coefficients, self.lower, self.alpha, self.reference, *self.steps)
        ).encode()
        return int.from_bytes(blake2b(content, digest_size=7).digest())

    def shift(self, reference: Levels) -> int | None:
        """Return the least t for which the cut holds at another reference with α + t in place of α, if there is one.

        Where the reference has only risen t <= 0, which is the paper's Proposition 5.
        """
        if self.reference is None:
            return 0
        if len(reference) != len(self.reference):
            return None
        pairs = [(old, new) for old, new in zip(self.reference, reference, strict=True) if old is not None]
        falls = [old - new for old, new in pairs if new is not None]
        return max(falls) if falls and len(falls) == len(pairs) else None

    def row(self, program: Program) -> Row | None:
        """Return the cut as a row of a program, with α as one more variable, or None if it does not hold there."""
        shift, feasible_set = self.shift(program.reference), program.space.feasible_set
        if shift is None:
            return None
        if self.requirements:
            in_force = {step for kind, step in (row.key for row in feasible_set.rows) if kind == "requirement"}
            if not in_force.issuperset(self.requirements):
                return None
        form = Form(self.variables, self.coefficients)
        if self.steps:
            positions, named = program.space.derived(step_positions), Plan.of(self.steps)
            if len(self.steps) != len(program.reference) or not positions.keys() >= set(named.variables):
                return None
            form = Form.sum([form, Form(tuple(positions[i] for i in named.variables), tuple(filter(None, self.steps)))])
        if self.alpha:
            form = Form((*form.variables, len(feasible_set.lower)), (*form.coefficients, self.alpha))
        return Row(("cut", self.digest), form, self.lower - self.alpha * shift, None)


@frozen
class ReferenceBounds:
    """What is proven so far, in whole-number coordinates. None is no bound."""

    alpha_lower: int | None = None
    alpha_upper: int | None = None
    theta: int | None = None
    """The improved objective's reference must rise by at least this. Set only under the sensitivity analysis."""
    surplus: int | None = None
    """s_p: how far that objective's shortfall is below α at the current plan."""
    relaxed: Number | None = None
    """The relaxation's α when it was last read."""
    rate: Number | None = None
    """π: how fast that α grows with the improved objective's reference. 1 proves the objective at its best."""


@frozen
class SolverState:
    basis: Basis | None = None
    cuts: tuple[Cut, ...] = ()
    bounds: ReferenceBounds = ReferenceBounds()
    subproblem: Subproblem | None = None
    """The search that is under way, or the last one."""
    incumbent: Plan | None = None
    """The best plan of that search so far."""
    nodes: int = 0
    """Explored in this action."""
    pivots: int = 0
    cuts_added: int = 0
    """These two count against the action's budget."""
    handed_over: bool = False
    """The cutting planes have left the rest of this action to the tree."""

    def fits(self, variables: int, objectives: int) -> bool:
        """Return whether it names only what a model of this size has. Compiled code takes these positions on trust."""
        lists = [cut.variables for cut in self.cuts]
        lists += [self.basis.basic, self.basis.raised] if self.basis else []
        lists += [self.incumbent.variables] if self.incumbent else []
        for positions in lists:
            if positions and (min(positions) < 0 or max(positions) >= variables):
                return False
        return not self.cuts or all(
            cut.reference is None or len(cut.reference) == objectives or (cut.passing and len(cut.reference) == 1)
            for cut in self.cuts
        )
