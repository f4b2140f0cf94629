"""A seed is a parameter of its test. What a whole range of seeds must show between them is checked apart."""

from collections import Counter


def unreached(wanted, case, seeds):
    """Run `case` on each seed until all that is wanted has been seen, and return what is still missing.

    `wanted`, and what `case` returns, are either collections of things or counts of them.
    """
    missing = Counter(wanted)
    for seed in seeds:
        missing -= Counter(case(seed))
        if not missing:
            break
    return dict(missing)
