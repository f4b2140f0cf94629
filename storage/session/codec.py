"""Frozen values to msgpack and back. Reading follows the declared field types, and refuses whatever differs.

A class is an array of its fields, after its tag if it has one. A later release may add fields with defaults at the
end: shorter arrays are then upgraded as they are read.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from operator import attrgetter
from types import NoneType, UnionType
from typing import Any, Literal, Union, cast, get_args, get_origin, get_type_hints

import attrs
import msgpack

from paretrail.engine.exact import places

Reader = Callable[[Any], Any]

MAX_NUMBER_BYTES = 1500  # about 3,600 digits
_INTEGER, _FRACTION = 1, 2
_SMALL = 2048  # bytes, too few to claim much memory
_SCALARS = (int, bool, str, bytes, Fraction, NoneType)
_BUFFER: dict[str, Any] = {"buf_size": _SMALL}  # it grows; allocating the default 256 kB outweighs packing a step


def packer() -> Callable[[object], bytes]:
    """Return `pack` with a buffer of its own, for one thread to call several times."""
    return cast(
        "Callable[[object], bytes]",
        msgpack.Packer(default=_as_plain, unicode_errors="backslashreplace", **_BUFFER).pack,
    )


def pack(value: object) -> bytes:
    return packer()(value)


def unpack(data: bytes) -> Any:
    """Decode bytes to plain tuples and scalars. Raises ValueError."""
    try:
        if len(data) > _SMALL:
            # Arrays are allocated at the length that they claim, so first see that they are all there.
            unpacker = msgpack.Unpacker(max_buffer_size=len(data))
            unpacker.feed(data)
            unpacker.skip()
        return msgpack.unpackb(data, use_list=False, max_map_len=0, ext_hook=_number)
    except msgpack.StackError:
        raise ValueError("its values are nested too deeply") from None
    except (msgpack.UnpackException, ValueError) as error:
        raise ValueError(f"its bytes are malformed ({error or type(error).__name__})") from None


def _as_plain(value: Any) -> object:
    return _writer(value.__class__)(value)


def _as_extension(value: int | Fraction) -> object:
    top, bottom = value.as_integer_ratio()
    if bottom == 1:
        return top if top.bit_length() < 64 else msgpack.ExtType(_INTEGER, _bytes(top))
    above = _bytes(top)
    # `_make` skips the constructor's checks, which take as long as all the rest.
    return msgpack.ExtType._make((_FRACTION, len(above).to_bytes(2) + above + _bytes(bottom)))


def _bytes(value: int) -> bytes:
    size = value.bit_length() // 8 + 1
    if size > MAX_NUMBER_BYTES:
        raise OverflowError("a number is too long to be saved")
    return value.to_bytes(size, signed=True)


def _integer(data: bytes) -> int:
    if len(data) > MAX_NUMBER_BYTES:
        raise ValueError("a number is too long")
    return int.from_bytes(data, signed=True)


def _number(code: int, data: bytes) -> int | Fraction:
    if code == _INTEGER:
        return _integer(data)
    split = 2 + int.from_bytes(data[:2])
    if code != _FRACTION or (bottom := _integer(data[split:])) < 2:
        raise ValueError("a number is of no known kind")
    return Fraction(_integer(data[2:split]), bottom)


def stored_fields(cls: type) -> list["attrs.Attribute[Any]"]:
    return [field for field in attrs.fields(cls) if field.init]


@cache
def _writer(cls: type) -> Callable[[Any], object]:
    if issubclass(cls, int | Fraction):
        return _as_extension
    if not attrs.has(cls):
        raise TypeError(f"a value of type {cls.__name__} cannot be stored")
    names = [field.name for field in stored_fields(cls)]
    if hasattr(cls, "tag"):
        names.insert(0, "tag")
    getter = attrgetter(*names)
    return getter if len(names) > 1 else lambda value: (getter(value),)


@cache
def reader(kind: Any, decimals_only: bool = False) -> Reader:
    """Make a function from what `unpack` gives to a value of this type. It raises ValueError at anything else.

    With `decimals_only`, a fraction must be a finite decimal, except within a class that says it `holds_fractions`.
    """
    origin, parts = get_origin(kind), get_args(kind)
    if scalars := _scalars(kind):
        return _decimal_reader(scalars) if decimals_only and Fraction in scalars else _scalar_reader(scalars)
    if origin is Literal:
        return _literal_reader(parts)
    if origin is tuple:
        if parts[1:] == (...,):
            return _sequence_reader(parts[0], decimals_only)
        return _record_reader(parts, decimals_only)
    if origin in (Union, UnionType):
        return _union_reader(parts, decimals_only)
    return _class_reader(kind, decimals_only and not hasattr(kind, "holds_fractions"))


def _scalars(kind: Any) -> frozenset[type]:
    """Give the types that this one allows, if they are all scalars."""
    parts = get_args(kind) if get_origin(kind) in (Union, UnionType) else (kind,)
    return frozenset(parts if all(part in _SCALARS for part in parts) else ())


def _misfit(wanted: str, value: object) -> ValueError:
    found = repr(value[:40]) if type(value) is str else "a list" if type(value) is tuple else type(value).__name__
    return ValueError(f"expected {wanted}, found {found}")


def _spell_types(types: frozenset[type]) -> str:
    return " or ".join(sorted(kind.__name__ for kind in types))


def _scalar_reader(types: frozenset[type]) -> Reader:
    def read(value: Any) -> Any:
        if type(value) not in types:
            raise _misfit(_spell_types(types), value)
        return value

    return read


def _decimal_reader(types: frozenset[type]) -> Reader:
    def read(value: Any) -> Any:
        if type(value) not in types:
            raise _misfit(_spell_types(types), value)
        if type(value) is Fraction and places(value) is None:
            raise ValueError("a number is no finite decimal")
        return value

    return read


def _literal_reader(choices: tuple[Any, ...]) -> Reader:
    types = {type(choice) for choice in choices}

    def read(value: Any) -> Any:
        if type(value) not in types or value not in choices:
            raise _misfit(" or ".join(map(repr, choices)), value)
        return choices[choices.index(value)]

    return read


def _sequence_reader(item: Any, decimals_only: bool) -> Reader:
    types, read_item = _scalars(item), reader(item, decimals_only)
    if decimals_only:
        types -= {Fraction}

    def read(value: Any) -> Any:
        if type(value) is not tuple:
            raise _misfit("a list", value)
        return value if types.issuperset(map(type, value)) else tuple(map(read_item, value))

    return read


def _record_reader(parts: tuple[Any, ...], decimals_only: bool) -> Reader:
    readers = [reader(part, decimals_only) for part in parts]

    def read(value: Any) -> Any:
        if type(value) is not tuple or len(value) != len(readers):
            raise _misfit(f"a list of {len(readers)}", value)
        return tuple([read_part(part) for read_part, part in zip(readers, value, strict=True)])

    return read


def _union_reader(parts: tuple[Any, ...], decimals_only: bool) -> Reader:
    """Make the reader of one type or None, or of a closed table of tagged classes."""
    if NoneType in parts:
        read_other = _union_reader(tuple(part for part in parts if part is not NoneType), decimals_only)
        return lambda value: None if value is None else read_other(value)
    if len(parts) == 1:
        return reader(parts[0], decimals_only)
    table = {part.tag: reader(part, decimals_only) for part in parts}
    assert len(table) == len(parts), "no two classes may share a tag"

    def read(value: Any) -> Any:
        if type(value) is not tuple or not value or type(value[0]) is not str:
            raise _misfit("an event", value)
        if value[0] not in table:
            raise ValueError(f"the tag {value[0][:40]!r} is unknown here")
        return table[value[0]](value)

    return read


def _class_reader(cls: type, decimals_only: bool) -> Reader:
    fields, hints = stored_fields(cls), get_type_hints(cls)
    readers = [reader(hints[field.name], decimals_only) for field in fields]
    least = sum(field.default is attrs.NOTHING for field in fields)
    tag = (cls.tag,) if hasattr(cls, "tag") else ()
    skip, name = len(tag), tag[0] if tag else cls.__name__.lower()

    def read(value: Any) -> Any:
        if type(value) is not tuple or value[:skip] != tag or not least <= len(value) - skip <= len(readers):
            raise _misfit(f"the {len(readers)} fields of {name}", value)
        return cls(*[read_field(part) for read_field, part in zip(readers, value[skip:], strict=False)])

    return read
