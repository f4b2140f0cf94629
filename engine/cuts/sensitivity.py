"""The sensitivity analysis of section 3.1: how far objective p's reference must rise to leave the current plan.

Let U be the current plan's α. Once its shortfall in p is the greatest, a rise of δ makes that U + δ. The relaxation's
α is then at least ᾱ + π·δ, where π is the rate in the α row, and the plan is still nearest while ⌈ᾱ + π·δ⌉ = U + δ.
"""

from paretrail.engine.exact import Number, ratio
from paretrail.engine.lp.tableau import Tableau
from paretrail.engine.problem.program import Program
from paretrail.engine.solver_state import ALPHA
from paretrail.engine.state import Direction, State

MAX_RETURNS = 20
"""A return gains at most 1 / (1 - π), and on money the next plan can be millions away."""


def plain_direction(program: Program, state: State) -> Direction | None:
    """Return the program's directional search if it is the paper's kind: one unit, from a proven plan."""
    direction = state.direction
    if direction is None or state.proof != "exact" or program.ties != "sum":
        return None
    p = direction.objective
    unit = tuple(value + 1 if i == p else None for i, value in enumerate(direction.start))
    asked = program.floors == direction.targets == unit and program.reference == direction.subproblem.reference
    return direction if asked and state.problem.scaling.coordinates(state.reference) == direction.reference else None


def distance(direction: Direction, theta: int) -> int:
    """Return U, the current plan's α once the reference has risen by θ."""
    return max([r - z for r, z in zip(raised(direction, theta), direction.start, strict=True)])


def raised(direction: Direction, theta: int) -> tuple[int, ...]:
    """Return the reference z⁺ + θ_p."""
    return tuple([r + theta if i == direction.objective else r for i, r in enumerate(direction.reference)])


def surplus(direction: Direction) -> int:
    """Return s_p at the current plan. The reference can rise by this much before α changes."""
    p = direction.objective
    return distance(direction, 0) - (direction.reference[p] - direction.start[p])


def rate(tableau: Tableau, p: int) -> Number:
    """Return π, the entry of the α row in the column of s_p, which the paper's note writes as -ā."""
    c = tableau.position.get(("objective", p))
    return 0 if c is None else ratio(tableau.rows[ALPHA][c], tableau.denominator)


def least_rise(relaxed: Number, pi: Number, upper: int) -> int:
    """Return δ_max + 1, the least δ with ᾱ + π·δ <= U + δ - 1. It needs ⌈ᾱ⌉ = U and π < 1."""
    return -int((upper - 1 - relaxed) // (1 - pi))
