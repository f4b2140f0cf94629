"""The part of the sparse kernel's workspace that its simplex works in."""

from paretrail.engine.tree.native.structs import Bytes, Indices, Ints, Reals, Struct, laid_out, sized


@laid_out
class Matrix(Struct):
    """By rows and by columns, scaled by powers of two."""

    columns: int
    rows: int
    totals: int
    objectives: int
    """The first rows steer these totals, one each. Then comes the row that defines each total."""
    model_rows: int
    """The rows before the cuts."""
    row_capacity: int
    entry_capacity: int
    row_start: Indices = sized("rows")
    row_column: Indices = sized("entries")
    row_value: Reals = sized("entries")
    column_start: Indices = sized("columns")
    column_row: Indices = sized("entries")
    column_value: Reals = sized("entries")
    steps: Reals = sized("variables")
    """The power of two of which each variable is a multiple, or 0 if it is continuous."""
    flags: Bytes = sized("rows")


@laid_out
class Factor(Struct):
    """The basis as L·U, with Forrest and Tomlin's updates.

    Each pivot has a *slot*, in the order of elimination. An update empties one slot and appends another, so updates are
    undone by forgetting the last slots.
    """

    rows: int
    size: int
    """The slots in use."""
    capacity: int
    is_short: int
    """Whether the capacity has been found too small."""
    row_variables: int
    """The first slots hold so many rows' own variables, which have no column in U."""
    first_eliminating: int
    """No earlier slot has a column in L."""
    effort: int
    basic: Indices = sized("slots")
    """The variable in each slot, or -1."""
    inverse: Reals = sized("slots")
    """One over each pivot, or 0 in an empty slot."""
    row_at: Indices = sized("rows")
    slot_of_row: Indices = sized("rows")
    l_start: Indices = sized("slots")
    l_slot: Indices = sized("fill")
    l_value: Reals = sized("fill")
    l_row_start: Indices = sized("slots")
    l_row_slot: Indices = sized("fill")
    l_row_value: Reals = sized("fill")
    u_start: Indices = sized("slots")
    u_slot: Indices = sized("fill")
    u_value: Reals = sized("fill")
    u_row_start: Indices = sized("slots")
    u_row_slot: Indices = sized("fill")
    u_row_value: Reals = sized("fill")
    eta_start: Indices = sized("slots")
    eta_slot: Indices = sized("fill")
    eta_value: Reals = sized("fill")
    replaced: Indices = sized("slots")
    """For a slot that an update made, the one that it emptied."""
    zeros: Reals = sized("slots")
    """The second vector of a solve that has only one."""
    # The rest is scratch space for factorising.
    candidates: Indices = sized("variables")
    column_count: Indices = sized("variables")
    row_count: Indices = sized("rows")
    row_fill: Indices = sized("rows")
    pattern_start: Indices = sized("slots")
    pattern: Indices = sized("entries")
    singleton_rows: Indices = sized("rows")
    singletons: int
    bucket_head: Indices = sized("buckets")
    bucket_next: Indices = sized("queue")
    bucket_item: Indices = sized("queue")
    bucket_entries: int
    occupied_buckets: int
    pending: Ints = sized("rows")
    reached: Indices = sized("rows")
    reached_count: int
    is_reached: Bytes = sized("rows")
    column: Reals = sized("rows")


@laid_out
class Lp(Struct):
    """Minimises cost·x. Every variable has two finite bounds, of which those that the program lacks are made up."""

    matrix: Matrix
    factor: Factor
    effort: int
    """Work done, in units of about a nanosecond."""
    iterations: int
    tolerance: float
    """How far a basic variable may lie outside its bounds."""
    dual_tolerance: float
    """How far a reduced cost may have the wrong sign."""
    second_choices: int
    """How often a leaving row was chosen again for its weight. The fuzzer tells by this that it has come that way."""
    drift: float
    """The longest step since the values were last worked out afresh."""
    is_moved: int
    """Whether `moves` holds anything."""
    refactor_effort: int
    update_effort: int
    """What the updates have added to the solves since the basis was factorised."""
    lower: Reals = sized("variables")
    upper: Reals = sized("variables")
    cost: Reals = sized("variables")
    value: Reals = sized("variables")
    """Of a nonbasic variable. `publish` fills in the others."""
    reduced: Reals = sized("variables")
    """Out of date for a fixed column, until its bounds change."""
    side: Reals = sized("variables")
    """1 for a variable that may rise from its bound, -1 for one that may fall, and 0 if it is basic or fixed."""
    slot: Indices = sized("variables")
    """Or -1, if the variable is nonbasic."""
    basis: Bytes = sized("variables")
    basic_value: Reals = sized("slots")
    basic_lower: Reals = sized("slots")
    basic_upper: Reals = sized("slots")
    weight: Reals = sized("slots")
    """The squared length of each row of the basis's inverse."""
    moves: Reals = sized("slots")
    """What nonbasic variables have added to each row since the basic ones last followed them."""
    inverse_row: Reals = sized("slots")
    pivot_column: Reals = sized("slots")
    pivot_row: Reals = sized("variables")
    """The entries of basic and fixed columns may be left out."""
    summed_rows: Indices = sized("rows")
    sums_by_columns: int
    """The fuzzer tells by this count that it has come that way."""
    direction: float
    """1 if the leaving variable is above its bounds, and -1 if below."""
    breakpoints: Indices = sized("variables")
    ratios: Reals = sized("variables")
    flips: int
    """How many of the first breakpoints go to their other bound."""
    # A copy, to come back to after a trial.
    kept_size: int
    kept_value: Reals = sized("variables")
    kept_reduced: Reals = sized("variables")
    kept_side: Reals = sized("variables")
    kept_basic_value: Reals = sized("slots")
    kept_weight: Reals = sized("slots")
    emptied_variable: Indices = sized("slots")
    emptied_inverse: Reals = sized("slots")
