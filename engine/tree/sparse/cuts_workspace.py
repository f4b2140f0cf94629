"""The part of the sparse kernel's workspace that its cuts are made in."""

from paretrail.engine.tree.native.structs import Bytes, Indices, Ints, Reals, Struct, laid_out, sized


@laid_out
class RowSum(Struct):
    """A sparse vector over the variables, each of whose values is known to within its error."""

    count: int
    effort: int
    variables: Indices = sized("variables")
    is_listed: Bytes = sized("variables")
    values: Reals = sized("variables")
    errors: Reals = sized("variables")


@laid_out
class Cuts(Struct):
    path: RowSum
    rows: RowSum
    """The equation that is being rounded."""
    cut: RowSum
    round: int
    next_row: int
    budget: int
    """The effort that each kind of separation may take in a round."""
    longest: int
    entries_per_round: int
    rows_per_round: int
    keeps_slacks: int
    is_thorough: int
    """Whether cuts are rounded again, and covers are sought on paths of rows. Only a long search repays that."""
    second_cuts: int
    """How many cuts began as another. The fuzzer tells by this that it has come that way."""
    bounding_row: Indices = sized("columns")
    bounding_entry: Indices = sized("columns")
    distances: Reals = sized("columns")
    """From each column's nearest bound, which may be its bounding row."""
    # The knapsack in hand, and a cut on its items.
    items: int
    capacity: float
    bounds: Indices = sized("variables")
    """The bound from which each item is measured."""
    weights: Reals = sized("variables")
    values: Reals = sized("variables")
    widths: Reals = sized("variables")
    """In steps, or 0 for a continuous item."""
    coefficients: Reals = sized("variables")
    limit: float
    order: Indices = sized("variables")
    keys: Reals = sized("keys")
    least_weights: Ints = sized("lifting")
    """The least weight of lifted items whose coefficients come to at least each sum."""
    greatest_sum: int
    # The literals that were probed: bounds of 0-1 columns, each of which is true when it fixes its column.
    literals: Indices = sized("literals")
    literal_count: int
    literal_capacity: int
    literal_at: Indices = sized("bounds")
    """One more than the place of each bound among the literals, or 0."""
    clashes: Bytes = sized("clashes")
    """For each pair of literals, whether they cannot both be true."""
    # The cuts that this round has found.
    found: int
    found_capacity: int
    entry_capacity: int
    found_start: Indices = sized("found")
    found_column: Indices = sized("found_entries")
    found_value: Reals = sized("found_entries")
    found_limit: Reals = sized("found")
    found_step: Reals = sized("found")
    found_efficacy: Reals = sized("found")
    found_order: Indices = sized("found")
    # The long rows that are kept out of the tableau's rows.
    edge_count: int
    edge_width: int
    edges: Reals = sized("edges")
    edge_slots: Indices = sized("long_rows")
    # By row.
    ages: Bytes = sized("rows")
    twins: Indices = sized("rows")
    """For each cut, its row in the workspace that is being given nodes; or -1."""
    lengths: Reals = sized("rows")


@laid_out
class Schedule(Struct):
    """When to look for cuts below the root."""

    share: float
    """Of all the effort, the most that they may take."""
    effort: int
    least_interval: int
    interval: int
    """In nodes."""
    next_node: int
    wanted: float
    """The objective at which the node just cut shows that its round has helped, or else minus infinity."""
    added: int
    """How many cuts the tree has added."""
    adopted: int
    """How many of those came from other trees. The fuzzer tells by this that it has come that way."""
    unshared: int
    """How many of the last rows are its own cuts, and have not been given to the other trees."""
