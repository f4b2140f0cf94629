"""The compiled part of the sparse tree search. `safe_bounds` and `domain` alone may rule a point out."""
