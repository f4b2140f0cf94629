"""Rebuilds the tableau of a recorded basis, and makes it a start for the dual simplex."""

from collections.abc import Generator, Iterable

from paretrail.engine.generators import drain
from paretrail.engine.lp.simplex import full_order, improving
from paretrail.engine.lp.tableau import Tableau
from paretrail.engine.problem.program import Program
from paretrail.engine.solver import Progress
from paretrail.engine.solver_state import ALPHA, Basis, Cut, Side, SolverState
from paretrail.engine.state import State

Building = Generator[Progress, None, Tableau]

_PAUSE = Progress()
_ROWS_PER_PAUSE = 100_000


def aim_program(state: State) -> Program:
    """Return (P, z⁺) at the state's reference."""
    problem = state.problem
    return Program(problem.space, problem.scaling.coordinates(state.reference), (None,) * len(state.reference), "sum")


def program_of(state: State) -> Program:
    """Return the program that the state's basis and cuts belong to."""
    solver_state = state.solver_state
    if solver_state.subproblem is None or solver_state.bounds.theta is not None:
        return aim_program(state)
    return state.problem.program(solver_state.subproblem)


def tableau_of(state: State) -> Tableau:
    """Return the tableau of the state's basis, or of as much of that basis as fits the program."""
    return drain(restored(program_of(state), state.solver_state.cuts, state.solver_state.basis or Basis()))


def restored(program: Program, cuts: Iterable[Cut], basis: Basis) -> Building:
    """Build the tableau with those cuts that hold in the program, and pivot to as much of the basis as fits."""
    tableau = Tableau(program)
    for cut in cuts:
        if (row := cut.row(tableau.program)) and row.key not in tableau.limits:
            tableau.add(row)
            yield _PAUSE
    size = len(tableau.decisions)
    for j in basis.raised:
        if 0 <= j < size and tableau.limit(tableau.variables[j], "upper") is not None:
            tableau.move_to_limit(j, "upper")
    waiting = [*reversed(range(size, len(tableau.columns))), *dict.fromkeys(j for j in basis.basic if 0 <= j < size)]
    for key, side in sorted(basis.tight, key=lambda tight: tight[0][0] != "objective"):
        if key in tableau.rows and tableau.limit(key, side) is not None:
            c = next((c for c in waiting if tableau.rows[key][c]), None)
            if c is not None:
                waiting.remove(c)
                tableau.pivot(c, key, side)
                yield _PAUSE
    if ALPHA not in tableau.rows:
        _seat_alpha(tableau)
    return tableau


def _seat_alpha(tableau: Tableau) -> None:
    """Make α basic, as the shortfall of the objective that is furthest from its reference."""
    keys = [key for key in tableau.rows if key[0] == "objective"]
    furthest = max(keys, key=lambda key: (tableau.limit(key, "lower") or 0) - tableau.value(key))
    tableau.pivot(tableau.position[ALPHA], furthest, "lower")


def started(program: Program, solver_state: SolverState) -> Building:
    """Build a tableau from the inherited basis if bound flips make it dual feasible, and otherwise a fresh one."""
    for basis in dict.fromkeys([solver_state.basis or Basis(), Basis()]):
        tableau = yield from restored(program, solver_state.cuts, basis)
        yield from _seat_free_variables(tableau)
        moves = improving(tableau, full_order(tableau))
        sides: dict[int, Side] = {c: "upper" if way > 0 else "lower" for c, way in moves.items()}
        possible = {c: side for c, side in sides.items() if tableau.limit(tableau.columns[c], side) is not None}
        updated = 0
        for c, side in possible.items():
            tableau.move_to_limit(c, side)
            updated += len(tableau.rows)
            if updated > _ROWS_PER_PAUSE:
                updated = 0
                yield _PAUSE
        if len(possible) == len(moves):
            break
    return tableau


def _seat_free_variables(tableau: Tableau) -> Generator[Progress, None, None]:
    """Make each free variable basic, unless no row with a limit depends on it. It has no bound to stand at."""
    for c in [c for c, side in enumerate(tableau.sides) if side is None]:
        for quantity, row in tableau.rows.items():
            if row[c] and (side := tableau.first_side(quantity)):
                tableau.pivot(c, quantity, side)
                yield _PAUSE
                break
