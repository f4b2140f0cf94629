"""The `tree` solver, which chooses between two kernels. Importing it loads nothing heavy."""

from collections.abc import Generator
from functools import partial

from paretrail.engine.hints import Hints, Lead
from paretrail.engine.problem.program import FeasibleSet, Program, Space
from paretrail.engine.problem.scale import ScaledPoint
from paretrail.engine.solver import Cores, Progress, Search, Solver
from paretrail.engine.solver_state import SolverState
from paretrail.engine.state import State
from paretrail.engine.tree.race import race

FEW_ROWS = 8
"""With no more rows than this, as knapsacks have, the dense kernel always wins."""
MANY_ROWS = 400
"""With more, the sparse kernel leads the first race."""
COUNTING_EFFORT, EFFORT_PER_ENTRY = 40_000_000, 3000
"""What the dense kernel is taken to need at first, where the rows mostly count things."""
SPARSE_EFFORT = 30_000_000
"""What the sparse kernel is taken to need at first, where they do not."""
SMALL_CELLS, LARGE_CELLS = 2000, 250_000
"""In variables × rows. Up to the first, the dense kernel is mostly done before the sparse one is set up. Beyond the
second, its stack of tableaus takes so much fresh memory that a try costs more than several steps."""
DENSE_ROWS, DENSE_CELLS = 1500, 8_000_000
"""The most rows, and variables × rows, for which a dense tableau is worth its memory."""


def search(program: Program, state: State | None, hints: Hints, cores: Cores = Cores()) -> Search:
    solver_state, region = None if state is None else state.solver_state, program.space.feasible_set
    rows = len(region.rows)
    if rows <= FEW_ROWS and not program.space.is_mixed:
        return _dense(program, solver_state, hints)
    if program.space.is_mixed or rows > DENSE_ROWS or rows * len(region.lower) > DENSE_CELLS:
        return _sparse(program, solver_state, cores, hints)
    dense, sparse = partial(_dense, program, solver_state), partial(_sparse, program, solver_state, cores)
    return race(program, dense, sparse, hints.lead or _first_lead(region), hints, cores)


def _first_lead(region: FeasibleSet) -> Lead:
    """The sparse kernel's cuts gain little from rows that only count 0-1 variables, and much in other corners."""
    if len(region.rows) > MANY_ROWS:
        return Lead(True, 0)
    entries = sum(len(row.form.variables) for row in region.rows)
    weighed = [len(row.form.variables) for row in region.rows if len(set(map(abs, row.form.coefficients))) > 1]
    only_counts = 4 * sum(weighed) < entries or 25 * len(weighed) < len(region.rows)
    if only_counts and 2 * region.upper.count(1) >= len(region.upper):
        return Lead(False, COUNTING_EFFORT + EFFORT_PER_ENTRY * entries)
    if (cells := len(region.rows) * len(region.lower)) <= SMALL_CELLS:
        return Lead(False, 0)
    return Lead(True, SPARSE_EFFORT, is_on_trial=cells <= LARGE_CELLS)


def _dense(program: Program, solver_state: SolverState | None, hints: Hints) -> Search:
    from paretrail.engine.tree.dense.lexicographic import LexicographicSearch

    return LexicographicSearch(program, solver_state, hints).search()


def _sparse(program: Program, solver_state: SolverState | None, cores: Cores, hints: Hints) -> Search:
    from paretrail.engine.tree.sparse.lexicographic import SparseSearch

    return SparseSearch(program, solver_state, hints, cores).search()


def _rough_payoff_table(space: Space) -> Generator[Progress, None, list[ScaledPoint] | None]:
    from paretrail.engine.tree.sparse.estimates import rough_payoff_table

    return rough_payoff_table(space)


TREE = Solver("tree", "exact", search, _rough_payoff_table)
