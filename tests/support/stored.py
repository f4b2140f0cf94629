"""What a session file can hold."""

import typing
from pathlib import Path

import attrs

FORMAT_1 = Path(__file__).parent.parent / "promises" / "format-1.trail"


def stored_classes(kind):
    """Every class that a value of this type can hold, at any depth."""
    parts = typing.get_args(kind)
    if attrs.has(kind):
        hints = typing.get_type_hints(kind)
        parts = [hints[field.name] for field in attrs.fields(kind) if field.init]
    return set([kind] if attrs.has(kind) else []).union(*map(stored_classes, parts))
