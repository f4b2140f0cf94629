"""The memory that Python and the kernel share. Both read its layout from these classes."""

from __future__ import annotations

import ctypes
from typing import Any, TypeVar

Reals = Any
"""A bare pointer to floats."""
Ints = Any
"""A bare pointer to 64-bit integers."""

# What the kernel does next. Python sets START, DESCEND and CLOSE.
START, FACTOR, SOLVE, BRANCH, DESCEND, CLOSE = range(6)

# Why it came back.
RUNNING, PAUSED, FULL, RELAXED, FOUND, CROWDED, EXHAUSTED = range(7)

# The low three bits of a node's record.
CUT_OFF, INFEASIBLE, SETTLED, DOWN_FIRST, UP_FIRST, NEW_TREE, RECALLED = range(7)

LANES = 8
"""A tableau's rows are padded with zeros to a multiple of this."""

_KINDS: dict[str, Any] = {
    "int": ctypes.c_int64,
    "float": ctypes.c_double,
    "Reals": ctypes.POINTER(ctypes.c_double),
    "Ints": ctypes.POINTER(ctypes.c_int64),
}

S = TypeVar("S", bound=ctypes.Structure)


def _laid_out(struct: type[S]) -> type[S]:
    struct._fields_ = [(name, _KINDS[kind]) for name, kind in struct.__annotations__.items()]
    return struct


@_laid_out
class Workspace(ctypes.Structure):
    """One search for whole points x within bounds and rows, steered by the margin t by which x clears its targets.

    A *member* is a variable (0 to n - 1) or a row's slack (n + row), and stands at a *place* of the current node:
    place j >= 0 is column j of the tableau, and place -1 - i is its row i. Row 0 is t.
    """

    # The matrix, by rows: the totals (each objective, then their sum), then the constraints. Never written.
    variables: int
    totals: int
    constraints: int
    cuts: int  # the last of the constraints, which may be left out
    entries: int
    starts: Ints
    indices: Ints
    coefficients: Reals
    least: Reals  # each row's limits, made finite by its variables' bounds
    most: Reals
    sizes: Reals  # at least Σ |coefficient| · |x| + |limit|, anywhere within the bounds
    lowest: Reals  # each variable's bounds
    highest: Reals
    gamma: float  # bounds the relative rounding error of any sum that a proof forms

    # The search's rows are its goals, then the constraints. A goal is: total - pull · t >= limit.
    goals: int
    goal_totals: Ints
    pulls: Reals
    limits: Reals
    steps: Reals  # how much higher each limit would be if ties did not count
    version: int  # of the limits
    jitter: float  # tilts each variable's cost, against cycling
    drift: float  # how far that and rounding may move t
    blurred: int  # whether floats are too coarse to tell a target's neighbouring values apart
    warm: Ints  # the members that change sides in the basis to start from
    warm_count: int
    pseudocosts: Reals  # for each variable: loss and count downwards, loss and count upwards

    # Control.
    phase: int
    effort: int
    budget: int
    nodes: int
    node_limit: int
    stalls: int  # nodes branched on for a tie, or because floats could not tell
    patience: int
    memory: int  # an address
    capacity: int
    needed: int
    thrift: int  # past this much memory, a child takes over its parent's tableau

    # Reports.
    margin: float
    spread: float  # a loss of margin at which few columns are still worth moving
    point: Reals
    point_totals: Reals
    relaxed_point: Reals
    support: Ints  # the variables that are not zero in the point, and their values
    amounts: Ints
    support_count: int
    basis: Ints  # the basic variables, then those at their upper bound, then 2 · row + side for each tight row
    basic_count: int
    raised_count: int
    tight_count: int
    trace: Ints
    traced: int  # bytes
    tracing: int

    # The search's rows, by columns.
    height: int
    column_starts: Ints
    column_rows: Ints
    column_values: Reals
    floors: Reals
    ceilings: Reals
    row_sizes: Reals

    # The current node. The pointers lead into its frame.
    frame: int
    bottom: int
    top: int
    depth: int  # frames above the root's
    descent: int  # splits on the path from the root
    rows: int
    columns: int
    stride: int
    tableau: Reals
    members: Ints
    lower: Reals
    upper: Reals
    values: Reals
    sides: Reals  # 1 for a column at its lower bound, -1 at its upper, 0 if it cannot move
    settled: Reals  # for each row, what the variables that have left the node add to it
    pivots: int
    rebuilt: int
    cursor: int
    room: float  # by how much the last proof failed
    error: float

    # What the last branching expects to learn.
    branched: int  # an index into the pseudocosts, or -1
    distance: float
    parent_margin: float

    # Scratch.
    assigned: Reals  # the value of each variable that has left the node
    offered: int
    standing: Ints  # for each member: absent, basic or not
    member_lower: Reals
    member_upper: Reals
    multipliers: Reals
    reduced: Reals
    rising: Reals
    falling: Reals
    candidates: Ints
    keys: Reals
    flips: int
    step: float
    loss: float
    doomed: int  # the chosen split's first child looks empty
    scores: Reals


@_laid_out
class Frame(ctypes.Structure):
    """The head of a node on the stack. Its vectors follow it, and then, unless it has borrowed one, its tableau."""

    parent: int
    end: int
    row_room: int
    column_room: int
    rows: int
    columns: int
    stride: int
    tableau: int
    area: int  # the words that the tableau may fill
    version: int
    lent: int  # its tableau went to a child, and must be built again
    descent: int
    place: int  # the branching whose second child is still to come
    split: float
    upwards: int
