"""The kinds of node in the record of a search. Kernels write them, and `node_record` reads them."""

# The low three bits of a node's record.
CUT_OFF, INFEASIBLE, SETTLED, DOWN_FIRST, UP_FIRST, NEW_TREE, RECALLED, OTHER_SPLIT = range(8)
