"""Says of a value that it is sure to read back as it is, several times faster than reading it back does.

The test is compiled from the same field types that `codec.reader` follows, as attrs compiles `__init__`. It may fail a
good value, such as text that is not ASCII. The writer then reads the batch back, and that decides.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import attrs

from paretrail.engine.exact import places
from paretrail.storage.session.codec import stored_fields

_WHOLE = frozenset([int])


@cache
def quick_check(kind: Any, decimals_only: bool = False) -> Callable[[Any], bool]:
    """Make the test for a type. The arguments are those of `codec.reader`."""
    names: dict[str, Any] = {"Fraction": Fraction, "places": places, "WHOLE": _WHOLE}

    def name(thing: object) -> str:
        names[key := f"_{len(names)}"] = thing
        return key

    def test(kind: Any, value: str, decimals_only: bool) -> str:
        origin, parts = get_origin(kind), get_args(kind)
        if origin is Literal:
            return f"(type({value}) is {name(type(parts[0]))} and {value} in {name(parts)})"
        if origin in (Union, UnionType):
            return f"({' or '.join(test(part, value, decimals_only) for part in parts)})"
        if origin is tuple and parts[1:] == (...,):
            each = f"all(map({name(quick_check(parts[0], decimals_only))}, {value}))"
            choices = get_args(parts[0]) if get_origin(parts[0]) in (Union, UnionType) else parts[:1]
            whole = f"WHOLE.issuperset(map(type, {value})) or " if int in choices else ""
            return f"(type({value}) is tuple and ({whole}{each}))"
        if origin is tuple:
            fields = (test(part, f"{value}[{i}]", decimals_only) for i, part in enumerate(parts))
            return f"(type({value}) is tuple and len({value}) == {len(parts)} and {' and '.join(fields)})"
        if attrs.has(kind):
            hints, decimals_only = get_type_hints(kind), decimals_only and not hasattr(kind, "holds_fractions")
            fields = (test(hints[field.name], f"{value}.{field.name}", decimals_only) for field in stored_fields(kind))
            return f"({' and '.join([f'type({value}) is {name(kind)}', *fields])})"
        more = {str: f" and {value}.isascii()", Fraction: f" and places({value}) is not None" if decimals_only else ""}
        return f"(type({value}) is {name(kind)}{more.get(kind, '')})"

    # The source holds only field names from our own classes, and nothing from a user or a file.
    check: Callable[[Any], bool] = eval(f"lambda value: {test(kind, 'value', decimals_only)}", names)
    return check
