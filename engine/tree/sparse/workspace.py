"""The memory that Python shares with the sparse kernel, and the codes in which they speak.

The program is A·x - s = 0 within bounds. Variable k < columns is a column, and variable columns + i is the activity s
of row i. The columns are the totals, then the shortfall t, then the model's own. A *bound* is coded as 2k for the lower
one of variable k, and 2k + 1 for the upper.
"""

from paretrail.engine.tree.native.structs import Bytes, Indices, Ints, Reals, Struct, laid_out, sized
from paretrail.engine.tree.sparse.cuts_workspace import Cuts, Schedule
from paretrail.engine.tree.sparse.lp_workspace import Lp, Matrix

INFINITE = 2.0**664
"""Stands for a missing bound. Its product with zero is zero, and with any other number in use is beyond HUGE."""
HUGE = 2.0**200
ROUNDING = 2.0**-52
"""Twice the greatest relative error of one operation."""
NEVER = 2**62
"""A count, or an effort, that is not reached."""
FEASIBLE = 1e-9
"""How far the simplex lets a variable lie outside its bounds, at first."""
NOISE = 1e-14
"""A smaller entry of a factor, or of a vector that is solved for, is taken as zero."""
MAX_UPDATES = 192
LIFTING_TABLE = 2048
MOST_LONG_ROWS = 4

# What Python asks of the kernel.
PRESOLVE, PROBE, LOAD, RELAX, SEARCH, SEPARATE, DROP_SLACK_CUTS = range(7)
SAVE_BASIS, BACK_TO_ROOT, NEXT_STAGE, SURVEY, REPRICE, GIVE_NODES, GIVE_CUTS = range(7, 14)
EXAMINE, CHOOSE_BRANCH, TABLEAU_ROW = range(14, 17)

# Why a search returns.
PAUSED, FINISHED, RELAXED, CANDIDATE, UNDECIDED, FULL = range(6)

# Where it goes on.
SELECT, ENTER, SOLVE, BRANCH, CHOOSE, SPLIT, PARK = range(7)

# How it chooses a branch. All but the first are dives.
RELIABILITY, FRACTIONAL, GUIDED, UPWARDS, LOCKS = range(5)

# How a simplex run ends.
OPTIMAL, INFEASIBLE, CUT_OFF, INTERRUPTED = range(4)

# A variable's byte in a saved basis. Any greater one is basic, and holds the logarithm of its weight.
AT_LOWER, AT_UPPER, BASIC = 0, 1, 130

# Which way a column's cost leans. One that lies on a ray which costs nothing must stay level.
UPRIGHT, LEANS_UP, LEANS_DOWN, LEVEL = range(4)

ROUNDED = 1
"""The flag of a row whose floats are not its exact numbers."""


@laid_out
class Domain(Struct):
    """The proven bounds at the current node, and the trail of changes that leads to them from the root's."""

    matrix: Matrix
    effort: int
    is_empty: int
    lower: Reals = sized("variables")
    upper: Reals = sized("variables")
    length: int
    capacity: int
    trail_bound: Indices = sized("trail")
    trail_old: Reals = sized("trail")
    trail_new: Reals = sized("trail")
    queue: Indices = sized("sides")
    """A ring of the rows' bounds that may imply something new, each coded as 2i or 2i + 1."""
    queue_head: int
    queue_length: int
    is_queued: Bytes = sized("sides")
    changed: Indices = sized("variables")
    """The variables whose bounds the simplex has not been told."""
    changed_count: int
    is_changed: Bytes = sized("variables")


@laid_out
class Cutoff(Struct):
    """What a point must reach, by total. The shortfall t is α, less a constant and over a unit."""

    tying: Reals = sized("totals")
    """The least values of a point that is of any interest."""
    beating: Reals = sized("totals")
    """The least values of a point that is better than the incumbent in this stage."""
    targets: Reals = sized("totals")
    pulls: Reals = sized("totals")
    """Each total with a pull is at least its target less its pull times t."""
    costs: Reals = sized("totals")
    tying_shortfall: float
    beating_shortfall: float
    objective_limit: float
    """Where the simplex's objective passes this, a proof is likely to close the node."""


@laid_out
class Proof(Struct):
    """A sum of rows, Σ g·x = 0, in which each coefficient g is known to within its error."""

    coefficients: Reals = sized("variables")
    errors: Reals = sized("variables")
    total_coefficients: Reals = sized("totals")
    total_errors: Reals = sized("totals")
    levels: Reals = sized("totals")
    is_careful: int
    """Whether multipliers are rounded to a grid, on which those that should cancel in an unbounded column do."""
    least: float
    """No point at this node makes the sum of the terms, apart from the totals', less than this."""


@laid_out
class Tree(Struct):
    """The open nodes. A node is the last link in a chain of bound changes, which it shares with its relatives."""

    link_parent: Indices = sized("links")
    link_bound: Indices = sized("links")
    link_value: Reals = sized("links")
    link_depth: Indices = sized("links")
    link_users: Indices = sized("links")
    links: int
    live_links: int
    free_link: int
    link_capacity: int
    path: Indices = sized("trail")
    """The link for each of the trail's first entries."""
    linked: int
    descent: Indices = sized("trail")
    node_link: Indices = sized("nodes")
    node_bound: Indices = sized("nodes")
    """The branching that makes the node, or -1."""
    node_value: Reals = sized("nodes")
    node_distance: Reals = sized("nodes")
    """How far the branching moves its variable."""
    node_objective: Reals = sized("nodes")
    """That of the parent's relaxation."""
    node_priority: Reals = sized("nodes")
    node_shortfall: Reals = sized("nodes")
    """Every point of the node is proven to have a greater t."""
    node_number: Indices = sized("nodes")
    """Its place in the outline, or -1."""
    node_basis: Ints = sized("nodes")
    nodes: int
    live_nodes: int
    free_node: int
    node_capacity: int
    heap: Indices = sized("nodes")
    heap_size: int
    stack: Indices = sized("nodes")
    """The siblings along the current plunge."""
    stack_size: int
    parked: Indices = sized("nodes")
    """Nodes that hold nothing better in this stage, but may hold a tie."""
    parked_count: int
    bases: Bytes = sized("bases")
    """A ring of the latest saved bases."""
    bases_saved: int
    basis_capacity: int
    has_all_bases: int
    is_full_grown: int
    """Whether the ring, and the store of nodes and links, are as large as they will get."""


@laid_out
class Branching(Struct):
    gains: Reals = sized("bounds")
    """Pseudocosts: for each bound, the sum of the objective's rises for each unit that a branching moved."""
    counts: Reals = sized("bounds")
    total_gain: float
    total_count: float
    guide: Reals = sized("columns")
    """The incumbent, towards which a guided dive goes."""
    locks: Indices = sized("bounds")
    """For each bound, how many rows could be broken by tightening it."""
    influence: Reals = sized("columns")
    """The square root of one more than each column's locks."""
    candidates: Indices = sized("columns")
    scores: Reals = sized("columns")
    count: int
    rule: int
    reliability: float
    trial_effort: int
    """What strong branching has cost."""
    chosen: int
    """The bound to tighten first."""
    rises: Reals = sized("pair")
    """What the objective is expected to rise by, in the child with a new lower bound and in the other."""
    # The choice in hand, which a pause can interrupt.
    may_try: int
    weighed: int
    """How many candidates it has looked at."""
    best_score: float
    stale: int
    """How many have failed to be the best since one was."""
    last_trial_effort: int
    """Where `trial_effort` passes this, the choice ends."""


@laid_out
class Probe(Struct):
    """The bounds that follow when one 0-1 column is fixed."""

    gains: int
    """How many bounds and coefficients the last pass has tightened."""
    count: int
    bounds: Indices = sized("bounds")
    values: Reals = sized("bounds")


@laid_out
class Conflicts(Struct):
    """Proofs that closed a node. Each holds at every node, and may close or narrow another without a pivot."""

    count: int
    capacity: int
    width: int
    """The floats that one proof's coefficients take up, and its errors likewise."""
    coefficients: Reals = sized("proofs")
    errors: Reals = sized("proofs")
    constants: Reals = sized("kept")
    """The least that each proof's terms in the rows can come to. With this it outlives the cuts that it was made of."""
    last_uses: Ints = sized("kept")
    whole: Reals = sized("columns")
    """1 for each of the model's whole columns, and 0 for any other."""
    tightenings: int
    """How often one has narrowed a node. The fuzzer tells by this that it has come that way."""


@laid_out
class Symmetry(Struct):
    """Families of blocks of whole columns. Any two blocks of a family can change places in any point."""

    count: int
    blocks: Indices = sized("families")
    lengths: Indices = sized("families")
    columns: Indices = sized("listed")
    """Family after family, and block after block."""
    keys: Reals = sized("blocks")
    leaders: Indices = sized("blocks")
    """For each block of the family in hand, the first that has the same lower bounds."""
    tightenings: int
    """The fuzzer tells by this that it has come that way."""


@laid_out
class Outline(Struct):
    """The branchings of a small tree, for the record. Node 0 is the root."""

    count: int
    capacity: int
    is_whole: int
    children: Indices = sized("outline")
    """The number of each node's upper child, which its lower one follows; or 0 at a leaf."""
    columns: Indices = sized("outline")
    splits: Reals = sized("outline")


@laid_out
class Workspace(Struct):
    matrix: Matrix
    lp: Lp
    domain: Domain
    cutoff: Cutoff
    proof: Proof
    tree: Tree
    branching: Branching
    cuts: Cuts
    schedule: Schedule
    probe: Probe
    conflicts: Conflicts
    symmetry: Symmetry
    outline: Outline
    partner: int
    """The address of the workspace that GIVE_NODES and GIVE_CUTS give to."""
    kept: Indices = sized("variables")
    """Where presolve has put each column, and each row among the rows; or -1."""
    fixed_values: Reals = sized("columns")
    phase: int
    effort: int
    spent: int
    """The effort of all the parts together."""
    slice: int
    deadline: int
    """The effort at which the search pauses."""
    node_count: int
    dead_ends: int
    """How many more nodes a dive may find empty."""
    stops_at_root: int
    depth: int
    far: float
    """The size of a bound that is made up."""
    perturbation: float
    margins: Bytes = sized("columns")
    """For each wide column, whether its cost leans towards its far bound."""
    root_objective: float
    # The current node.
    number: int
    objective: float
    parent_objective: float
    shortfall: float
    waiting_basis: int
    """The saved basis to start from, or -1."""
    branched: int
    branch_value: float
    """In a proving run, the value of the bound that is branched on."""
    distance: float
    attempts: int
    tightenings: int
    first_iteration: int
    plunge: int
    splits: int
    claims: Reals = sized("totals")
    """A candidate's objectives, in steps."""
    least_priority: float
    least_shortfall: float
    """Of all open nodes, as SURVEY leaves it."""
