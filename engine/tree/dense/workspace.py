"""The memory that Python and the dense kernel share."""

from paretrail.engine.tree.native.structs import Bytes, Ints, Reals, Struct, laid_out

# What the kernel does next. Python sets START, DESCEND and CLOSE.
START, FACTOR, SOLVE, BRANCH, DESCEND, CLOSE = range(6)

# Why it came back.
RUNNING, PAUSED, FULL, RELAXED, FOUND, STALLED, EXHAUSTED = range(7)


@laid_out
class Workspace(Struct):
    """One search for whole points x within bounds and rows, steered by the margin t by which x clears its targets.

    Variables 0 to n - 1 are the model's, and n + row is that row's slack. Each has a *position* in the current node:
    position j >= 0 is column j of the tableau, and position -1 - i is its row i. Row 0 is t.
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

    # The search's rows are its objective rows, then the constraints. An objective row is
    # total - pull · t >= limit.
    objective_rows: int
    row_totals: Ints
    pulls: Reals
    limits: Reals
    steps: Reals  # how much higher each limit would be if ties did not count
    version: int  # of the limits
    perturbation: float  # tilts each variable's cost, against cycling
    drift: float  # how far that and rounding may move t
    inexact: int  # whether floats are too coarse to tell a target's neighbouring values apart
    warm: Ints  # the variables that change sides in the basis to start from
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
    sharing_threshold: int  # past this much memory, a child takes over its parent's tableau

    # Reports.
    margin: float
    spread: float  # a loss of margin at which few columns are still worth moving
    point: Reals
    point_totals: Reals
    activities: Reals  # of the rows, at the point
    offered: int  # whether Python has seen the point
    relaxed_point: Reals
    support: Ints  # the variables that are not zero in the point, and their values
    amounts: Ints
    support_count: int
    basis: Ints  # the basic variables, then those at their upper bound, then 2 · row + side for each tight row
    root_sides: Ints  # for each variable: 0 at its lower bound, 1 basic, 2 at its upper
    basic_count: int
    raised_count: int
    tight_count: int
    trace: Bytes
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
    variable_at: Ints
    lower: Reals
    upper: Reals
    values: Reals
    sides: Reals  # 1 for a column at its lower bound, -1 at its upper, 0 if it cannot move
    settled: Reals  # for each row, what the variables that have left the node add to it
    pivots: int
    rebuilt: int
    cursor: int

    # What the last branching expects to learn.
    branched: int  # an index into the pseudocosts, or -1
    distance: float
    parent_margin: float

    # The safe dual bound. Its input is the multipliers, so it needs to know nothing of the simplex.
    multipliers: Reals  # by row
    weighted_rows: Ints  # the rows whose multiplier is not zero
    weighted_count: int
    reduced: Reals  # by position: the reduced costs that follow from the multipliers
    slack: float  # by how much the bound failed to prune
    error: float  # the part of the slack that allows for rounding

    # Propagation, by row.
    rising: Reals  # how far it can rise above its lower limit
    falling: Reals  # how far it can fall below its upper limit
    swing: Reals  # its greatest activity less its least

    # Building and shrinking the tableau.
    assigned: Reals  # the value of each variable that has left the node
    saved_settled: Reals  # `settled`, while the frame is laid out again
    tableau_rows: Ints  # for each of the search's rows, its row of the tableau
    holes: Ints  # the columns that are dropped
    fillers: Ints  # the columns that move into them
    basis_status: Ints  # for each variable: absent, basic or not
    box_lower: Reals  # the node's bounds, by variable
    box_upper: Reals

    # The ratio test.
    candidates: Ints
    ratios: Reals
    flips: int
    step: float
    loss: float

    # Branching.
    looks_infeasible: int  # the chosen split's first child looks empty
    scores: Reals  # by row of the tableau


@laid_out
class Frame(Struct):
    """The head of a node on the stack. Its vectors follow it, and then, unless it has borrowed one, its tableau."""

    overlaid = True

    parent: int
    end: int
    row_capacity: int
    column_capacity: int
    rows: int
    columns: int
    stride: int
    tableau: int
    area: int  # the words that the tableau may fill
    version: int
    lent: int  # its tableau went to a child, and must be built again
    descent: int
    position: int  # the branching whose second child is still to come
    split: float
    upwards: int
