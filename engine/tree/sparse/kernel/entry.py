"""The sparse kernel's entry point."""

from paretrail.engine.tree.native.jit import kernel
from paretrail.engine.tree.sparse.kernel.branching import count_locks
from paretrail.engine.tree.sparse.kernel.cuts.selection import exchange_cuts
from paretrail.engine.tree.sparse.kernel.cuts.separation import separate
from paretrail.engine.tree.sparse.kernel.domain import enqueue, propagate, tighten
from paretrail.engine.tree.sparse.kernel.lp.basis import publish, save
from paretrail.engine.tree.sparse.kernel.lp.simplex import optimise, tableau_row
from paretrail.engine.tree.sparse.kernel.nodes import forget_nodes
from paretrail.engine.tree.sparse.kernel.probing import probe_all
from paretrail.engine.tree.sparse.kernel.proving import choose_branch, examine
from paretrail.engine.tree.sparse.kernel.reduce import reduce
from paretrail.engine.tree.sparse.kernel.relaxation import index_columns, reprice, spent, start_simplex, tell_bounds
from paretrail.engine.tree.sparse.kernel.report import survey
from paretrail.engine.tree.sparse.kernel.search import advance, begin_root, reopen_parked
from paretrail.engine.tree.sparse.kernel.sharing import give_cuts, give_nodes
from paretrail.engine.tree.sparse.workspace import (
    BACK_TO_ROOT,
    CHOOSE_BRANCH,
    DROP_SLACK_CUTS,
    EXAMINE,
    FINISHED,
    FULL,
    GIVE_CUTS,
    GIVE_NODES,
    INFINITE,
    INTERRUPTED,
    LOAD,
    NEXT_STAGE,
    OPTIMAL,
    PAUSED,
    PRESOLVE,
    PROBE,
    RELAX,
    RELAXED,
    REPRICE,
    SAVE_BASIS,
    SEARCH,
    SEPARATE,
    SURVEY,
    TABLEAU_ROW,
    Workspace,
)

PROBING_BUDGET = 2000
"""The effort that probing may take, for each entry of the matrix."""


@kernel
def _presolve(w: Workspace, probing: bool) -> bool:
    """Apply the cutoff, propagate every row, and shrink the program. Return False if it has no point."""
    a, d = w.matrix, w.domain
    index_columns(w)
    for k in range(a.totals):
        if w.cutoff.tying[k] > d.lower[k]:
            tighten(d, 2 * k, w.cutoff.tying[k])
    for side in range(2 * a.objectives, 2 * a.model_rows):
        enqueue(d, side)
    if not propagate(d) or (probing and not probe_all(w, PROBING_BUDGET * a.row_start[a.model_rows])):
        return False
    for c in range(d.changed_count):
        d.is_changed[d.changed[c]] = 0
    d.length = d.changed_count = 0
    reduce(w)
    return True


@kernel
def _load(w: Workspace) -> None:
    index_columns(w)
    count_locks(w)
    start_simplex(w)
    forget_nodes(w.tree, w.domain)
    begin_root(w)


@kernel
def _back_to_root(w: Workspace) -> None:
    """Forget the tree, and take up the basis that was saved."""
    forget_nodes(w.tree, w.domain)
    tell_bounds(w)
    start_simplex(w)
    begin_root(w)


@kernel
def _relax(w: Workspace) -> int:
    """Run the simplex alone, with no proof and no change to the domain."""
    allowed = 20 * (w.matrix.rows + w.matrix.columns) + 1000 - w.lp.iterations
    status = optimise(w.lp, INFINITE, allowed, w.slice, False)
    if w.lp.factor.is_short:
        return FULL
    publish(w.lp)
    return PAUSED if status == INTERRUPTED and allowed > 0 else RELAXED if status == OPTIMAL else FINISHED


@kernel
def run(w: Workspace, operation: int) -> int:
    result = 0
    if operation == SEARCH:
        result = advance(w)
    elif operation == RELAX:
        result = _relax(w)
    elif operation == PRESOLVE:
        result = int(_presolve(w, False))
    elif operation == PROBE:
        result = int(_presolve(w, True))
    elif operation == LOAD:
        _load(w)
    elif operation == SEPARATE:
        separate(w)
        result = exchange_cuts(w, 2)
        begin_root(w)
    elif operation == DROP_SLACK_CUTS:
        exchange_cuts(w, 1)
        begin_root(w)
    elif operation == SAVE_BASIS:
        save(w.lp, w.lp.basis, 0)
    elif operation == BACK_TO_ROOT:
        _back_to_root(w)
    elif operation == NEXT_STAGE:
        reopen_parked(w)
    elif operation == REPRICE:
        reprice(w)
    elif operation == SURVEY:
        survey(w)
    elif operation == GIVE_NODES:
        result = give_nodes(w)
    elif operation == GIVE_CUTS:
        result = give_cuts(w)
    elif operation == EXAMINE:
        result = examine(w)
    elif operation == CHOOSE_BRANCH:
        result = choose_branch(w)
    elif operation == TABLEAU_ROW:
        tableau_row(w.lp, w.lp.slot[w.branching.chosen >> 1])
    w.spent = spent(w)
    return result
