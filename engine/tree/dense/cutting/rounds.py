"""Rounds of cuts at the root. They are tried on the side, and kept only if they pay for their rows."""

from itertools import islice

from paretrail.engine.events.trace import CutAdded
from paretrail.engine.tree.dense.cutoff_search import CutoffSearch
from paretrail.engine.tree.dense.cutting.gomory import GomorySeparator
from paretrail.engine.tree.dense.cutting.pool import Pool
from paretrail.engine.tree.dense.cutting.separation import Separator
from paretrail.engine.tree.dense.matrix import Matrix
from paretrail.engine.tree.incumbent import Steps

GOMORY_ROWS = 80
"""How many rows of the tableau are tried in a round."""
MAX_ROUNDS = 30
STALL_ROUNDS = 3
"""The rounds over which progress is judged."""
TAILING_OFF_RATIO = 200
"""Rounds that add less than one part in this many to the rise so far are not worth going on with."""


def one_round(search: CutoffSearch, base: Matrix, pool: Pool, *, general: bool) -> Steps[CutoffSearch | None]:
    """Add a round of cuts to the pool, and return the root relaxed again. `general` asks for Gomory's as well."""
    incumbent = search.incumbent
    program, point = incumbent.program, search.handle.relaxed_point()
    events = yield from incumbent.quietly(program.space.derived(Separator).cuts(point))
    if general:
        events += yield from _gomory_cuts(search, GomorySeparator(program.space.feasible_set, pool.lasting(), point))
    if not (events := pool.new(events)):
        return None
    rows = [row for event in events if (row := event.cut.row(program))]
    if (matrix := base.with_cuts([*pool.rows(), *rows])).empty:
        return None
    yield from incumbent.pause()
    tighter = CutoffSearch(matrix, search.stage, incumbent, search.pseudocosts)
    if not (yield from tighter.relax(search.basis)):
        return None
    pool.add(events)
    return tighter


def _gomory_cuts(search: CutoffSearch, gomory: GomorySeparator) -> Steps[list[CutAdded]]:
    """Return cuts from the most fractional rows, for as long as a fair share of the rows gives one."""
    events: list[CutAdded] = []
    for tried, source in enumerate(islice(search.handle.fractional_rows(), GOMORY_ROWS), 1):
        events += filter(None, [gomory.cut(*source)])
        if tried > 4 * (len(events) + 1):
            break
        if tried % 8 == 0:
            yield from search.incumbent.pause()
    return events


def strengthened(root: CutoffSearch, base: Matrix, pool: Pool, wanted: int) -> Steps[CutoffSearch | None]:
    """Add rounds of every kind of cut until they tail off. Return None unless they soon raise α by `wanted`."""
    search, rises, general = root, [0] * STALL_ROUNDS, True
    for count in range(1, MAX_ROUNDS + 1):
        if (tighter := (yield from one_round(search, base, pool, general=general))) is None:
            break
        search, general = tighter, general and pool.has_gained("mixed")
        rises.append(rise := search.relaxed - root.relaxed)
        pool.thin(search.basis)
        if count >= STALL_ROUNDS and (rise < wanted or TAILING_OFF_RATIO * (rise - rises[-1 - STALL_ROUNDS]) < rise):
            break
    return search if rises[-1] >= max(wanted, 1) else None
