"""JSON with exact numbers, which the standard encoder cannot write."""

import json
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction

from paretrail.engine.exact import places, spell


def dumps(value: object) -> str:
    """Write JSON on one line. A decimal is a number, in full, and any other fraction is a string such as "55/14"."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{json.dumps(str(key))}: {dumps(part)}" for key, part in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(dumps, value)) + "]"
    if isinstance(value, Fraction):
        return f'"{value}"' if places(value) is None else spell(value)
    return format(value, "f") if isinstance(value, Decimal) else json.dumps(value)
