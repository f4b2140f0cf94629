"""Rounds of cuts at the root. They are tried on the side, and kept only if they pay for their rows."""

from itertools import islice

from paretrail.engine.events.trace import CutAdded
from paretrail.engine.tree.cutoff_search import CutoffSearch
from paretrail.engine.tree.cutting.gomory import Gomory
from paretrail.engine.tree.cutting.pool import Pool
from paretrail.engine.tree.cutting.separation import Separator
from paretrail.engine.tree.incumbent import Steps
from paretrail.engine.tree.native.matrix import Matrix

GOMORY_ROWS = 80
"""How many rows of the tableau are tried in a round."""
MOST_ROUNDS = 30
PROBATION = 3
"""The rounds over which progress is judged."""
TAILING = 200
"""Rounds that add less than one part in this many to the rise so far are not worth going on with."""


def one_round(climb: CutoffSearch, base: Matrix, pool: Pool, *, general: bool) -> Steps[CutoffSearch | None]:
    """A relaxed root with more cuts, which are then in the pool. `general` asks for Gomory's as well."""
    incumbent = climb.incumbent
    program, point = incumbent.program, climb.machine.relaxed_point()
    events: list[CutAdded] = [*program.space.derived(Separator).cuts(point)]
    if general:
        events += yield from _gomory_cuts(climb, Gomory(program.space.feasible_set, pool.lasting(), point))
    if not (events := pool.new(events)):
        return None
    rows = [row for event in events if (row := event.cut.row(program))]
    if (matrix := base.with_cuts([*pool.rows(), *rows])).empty:
        return None
    yield from incumbent.pause()
    tighter = CutoffSearch(matrix, climb.stage, incumbent, climb.pseudocosts)
    if not (yield from tighter.relax(climb.basis)):
        return None
    pool.add(events)
    return tighter


def _gomory_cuts(climb: CutoffSearch, gomory: Gomory) -> Steps[list[CutAdded]]:
    """From the most fractional rows, for as long as a fair share of them gives one."""
    events: list[CutAdded] = []
    for tried, source in enumerate(islice(climb.machine.fractional_rows(), GOMORY_ROWS), 1):
        events += filter(None, [gomory.cut(*source)])
        if tried > 4 * (len(events) + 1):
            break
        if tried % 8 == 0:
            yield from climb.incumbent.pause()
    return events


def strengthened(root: CutoffSearch, base: Matrix, pool: Pool, wanted: int) -> Steps[CutoffSearch | None]:
    """Rounds of every kind of cut until they tail off. None unless they soon raise the relaxation's α by `wanted`."""
    climb, rises, general = root, [0] * PROBATION, True
    for count in range(1, MOST_ROUNDS + 1):
        if (tighter := (yield from one_round(climb, base, pool, general=general))) is None:
            break
        climb, general = tighter, general and pool.has_gained("mixed")
        rises.append(rise := climb.relaxed - root.relaxed)
        pool.thin(climb.basis)
        if count >= PROBATION and (rise < wanted or TAILING * (rise - rises[-1 - PROBATION]) < rise):
            break
    return climb if rises[-1] >= max(wanted, 1) else None
