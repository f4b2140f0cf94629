"""The `tree` solver. Importing it loads nothing heavy."""

from paretrail.engine.hints import Hints
from paretrail.engine.problem.program import Program, Space
from paretrail.engine.solver import Cores, Search, Solver
from paretrail.engine.state import State


def is_sparse(space: Space) -> bool:
    """Say whether the sparse kernel takes a space. The dense one has whole variables only."""
    return space.is_mixed


def search(program: Program, state: State | None, hints: Hints, cores: Cores = Cores()) -> Search:
    if is_sparse(program.space):
        from paretrail.engine.tree.sparse.lexicographic import SparseSearch

        return SparseSearch(program, None if state is None else state.solver_state, hints, cores).search()
    from paretrail.engine.tree.dense.lexicographic import LexicographicSearch

    return LexicographicSearch(program, None if state is None else state.solver_state, hints).search()


TREE = Solver("tree", "exact", search)
