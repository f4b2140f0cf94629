"""The `tree` solver, which chooses between two kernels. Importing it loads nothing heavy."""

from functools import partial

from paretrail.engine.hints import Hints, Lead
from paretrail.engine.problem.program import Program
from paretrail.engine.solver import Cores, Search, Solver
from paretrail.engine.solver_state import SolverState
from paretrail.engine.state import State
from paretrail.engine.tree.race import race

FEW_ROWS = 8
"""With no more rows than this, as knapsacks have, the dense kernel always wins."""
MANY_ROWS = 400
"""With more, the sparse kernel leads the first race."""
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
    return race(program, dense, sparse, hints.lead or Lead(rows > MANY_ROWS, 0), hints)


def _dense(program: Program, solver_state: SolverState | None, hints: Hints) -> Search:
    from paretrail.engine.tree.dense.lexicographic import LexicographicSearch

    return LexicographicSearch(program, solver_state, hints).search()


def _sparse(program: Program, solver_state: SolverState | None, cores: Cores, hints: Hints) -> Search:
    from paretrail.engine.tree.sparse.lexicographic import SparseSearch

    return SparseSearch(program, solver_state, hints, cores).search()


TREE = Solver("tree", "exact", search)
