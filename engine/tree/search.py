"""The `tree` solver. Importing it loads nothing heavy."""

from paretrail.engine.hints import Hints
from paretrail.engine.problem.program import Program
from paretrail.engine.solver import Search, Solver
from paretrail.engine.state import State


def search(program: Program, state: State | None, hints: Hints) -> Search:
    if program.space.is_mixed:
        from paretrail.engine.tree import rational

        return rational.search(program, None if state is None else state.solver_state, hints)
    from paretrail.engine.tree.dense.lexicographic import LexicographicSearch

    return LexicographicSearch(program, None if state is None else state.solver_state, hints).search()


TREE = Solver("tree", "exact", search)
