"""The part of the tree search that numba compiles. Only `build` is imported from outside, and only to compile."""
