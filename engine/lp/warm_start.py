"""From a recorded basis back to its tableau, and from there to a start for the dual simplex."""

from collections.abc import Generator, Iterable
from typing import TypeVar

from paretrail.engine.lp.simplex import full_order, improving
from paretrail.engine.lp.tableau import Tableau
from paretrail.engine.problem.program import Program
from paretrail.engine.solver import Progress
from paretrail.engine.solver_state import ALPHA, Basis, Cut, Side, SolverState
from paretrail.engine.state import State

T = TypeVar("T")
Building = Generator[Progress, None, Tableau]

_PAUSE = Progress()


def aim_program(state: State) -> Program:
    """(P, z⁺) at the state's reference."""
    problem = state.problem
    return Program(problem.space, problem.scaling.coordinates(state.reference), (None,) * len(state.reference), "sum")


def program_of(state: State) -> Program:
    """The program that the state's basis and cuts belong to."""
    work = state.solver_state
    if work.question is None or work.bounds.theta is not None:
        return aim_program(state)
    return state.problem.program(work.question)


def tableau_of(state: State) -> Tableau:
    """The tableau of the state's basis. If that does not fit the program, of as much of it as does."""
    return finished(restored(program_of(state), state.solver_state.cuts, state.solver_state.basis or Basis()))


def finished(steps: Generator[object, None, T]) -> T:
    """Run a generator to its end, for its result alone."""
    try:
        while True:
            next(steps)
    except StopIteration as end:
        result: T = end.value
        return result


def restored(program: Program, cuts: Iterable[Cut], basis: Basis) -> Building:
    tableau = Tableau(program)
    for cut in cuts:
        if (row := cut.row(program)) and row.key not in tableau.limits:
            tableau.add(row)
            yield _PAUSE
    size = len(tableau.variables)
    for j in basis.raised:
        if 0 <= j < size and tableau.limit(tableau.variables[j], "upper") is not None:
            tableau.stand(j, "upper")
    waiting = [size, *dict.fromkeys(j for j in basis.basic if 0 <= j < size)]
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


def started(program: Program, work: SolverState) -> Building:
    """The inherited basis if moving columns to their other limits makes it dual feasible; otherwise a fresh one."""
    for basis in dict.fromkeys([work.basis or Basis(), Basis()]):
        tableau = yield from restored(program, work.cuts, basis)
        yield from _seat_free_variables(tableau)
        moves = improving(tableau, full_order(tableau))
        sides: dict[int, Side] = {c: "upper" if way > 0 else "lower" for c, way in moves.items()}
        possible = {c: side for c, side in sides.items() if tableau.limit(tableau.columns[c], side) is not None}
        for c, side in possible.items():
            tableau.stand(c, side)
        if len(possible) == len(moves):
            break
    return tableau


def _seat_free_variables(tableau: Tableau) -> Generator[Progress, None, None]:
    """A variable with no bound has nowhere to stand, so it is basic unless no row with a limit depends on it."""
    for c in [c for c, side in enumerate(tableau.sides) if side is None]:
        for quantity, row in tableau.rows.items():
            if row[c] and (side := tableau.first_side(quantity)):
                tableau.pivot(c, quantity, side)
                yield _PAUSE
                break
