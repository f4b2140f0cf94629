"""Structures that Python and a kernel share. Both read the layout from one annotated class."""

import ctypes
import mmap
from functools import cache
from itertools import accumulate
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, NamedTuple, Self, TypeVar, cast

import numpy

Reals = Annotated[Any, ctypes.c_double]
"""An array of floats. In a kernel it is a bare pointer, with no length."""
Ints = Annotated[Any, ctypes.c_int64]
Indices = Annotated[Any, ctypes.c_int32]
Bytes = Annotated[Any, ctypes.c_uint8]

LANES = 8
"""The floats in a vector. An array that is read in vectors is padded with zeros to a multiple of this."""

_ALIGNMENT = 8 * LANES
_MAPPED = 1 << 20
_PRIVATE: dict[str, Any] = {"flags": mmap.MAP_PRIVATE} if hasattr(mmap, "MAP_PRIVATE") else {}
"""A forked child must get a copy of mapped memory, and not share it."""


class _Sized(NamedTuple):
    dimension: str


def sized(dimension: str) -> Any:
    """Declare an array that its structure owns, with as many entries as the named dimension has."""
    return _Sized(dimension)


class Struct(ctypes.Structure):
    """Numbers, arrays and links to other structures. Python sees an owned array as a numpy array."""

    kinds: ClassVar[dict[str, Any]]
    """Each field's annotation, in order. Every field takes eight bytes."""
    owned: ClassVar[dict[str, str]]
    """Each owned array's dimension."""
    overlaid: ClassVar[bool] = False
    """Whether it is laid over memory that also serves as arrays."""

    @classmethod
    def allocate(cls, dimensions: dict[str, int], **fields: Any) -> Self:
        """Make one with its arrays zeroed, all in one block."""
        self = cls()
        for name, value in fields.items():
            if isinstance(value, Struct):
                vars(self)[name] = value
                setattr(self, f"_{name}", ctypes.addressof(value))
            else:
                setattr(self, name, value)
        self._reserve(dimensions)
        return self

    @classmethod
    def allocate_with_parts(cls, dimensions: dict[str, int], shared: type["Struct"]) -> Self:
        """Make one with every structure that it links to, in one block. They all share one of the `shared` kind."""
        plan = _plan(cls, shared)
        lengths = numpy.array([dimensions[name] for name in plan.dimensions])[plan.sized_by] * plan.widths
        lengths = (lengths // _ALIGNMENT + 2) * _ALIGNMENT
        ends = lengths.cumsum() + plan.size
        block, address = _block(int(ends[-1]) + _ALIGNMENT)
        skip = -address % _ALIGNMENT
        words = numpy.ndarray(plan.size // 8, numpy.int64, block, skip)
        words[plan.pointers] = ends - lengths + (address + skip)
        words[plan.link_words] = plan.link_targets + (address + skip)
        parts = [struct.from_buffer(block, skip + offset) for struct, offset in plan.parts]
        common = {"dimensions": dimensions, "_block": block, "_block_address": address}
        for part in parts:
            part.__dict__.update(common)
        for owner, name, target in plan.links:
            parts[owner].__dict__[name] = parts[target]
        return cast(Self, parts[0])

    def resize(self, dimensions: dict[str, int]) -> None:
        """Move the arrays that have these dimensions to larger blocks of their own, with their contents."""
        for name, dimension in self.owned.items():
            if dimension in dimensions:
                old = getattr(self, name)
                block, address = _block(_padded(dimensions[dimension] * old.itemsize) + _ALIGNMENT)
                new = vars(self)[name] = numpy.ndarray(dimensions[dimension], old.dtype, block, -address % _ALIGNMENT)
                new[: len(old)] = old
                setattr(self, f"_{name}", address + -address % _ALIGNMENT)
        self.dimensions: dict[str, int] = {**vars(self)["dimensions"], **dimensions}

    def _reserve(self, dimensions: dict[str, int]) -> None:
        fields, sizes = _arrays(type(self))
        lengths = [_padded(dimensions[dimension] * width) for dimension, width in sizes]
        block, address = _block(sum(lengths) + _ALIGNMENT)
        starts = list(accumulate(lengths, initial=address + -address % _ALIGNMENT))
        for field, start in zip(fields, starts, strict=False):
            field.__set__(self, start)
        self.dimensions = dimensions
        self._block, self._block_address = block, address

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...


class _View:
    """Gives an owned array as a numpy array, which then stays in the structure's own dictionary."""

    def __init__(self, name: str, dimension: str, element: Any) -> None:
        self.name, self.pointer, self.dimension, self.dtype = name, f"_{name}", dimension, numpy.dtype(element)

    def __get__(self, struct: Struct, _: type) -> Any:
        known = struct.__dict__
        offset = getattr(struct, self.pointer) - known["_block_address"]
        view = known[self.name] = numpy.ndarray(
            known["dimensions"][self.dimension], self.dtype, known["_block"], offset
        )
        return view


def _padded(size: int) -> int:
    """One vector of padding lets a loop run past the end, and keeps arrays off the same cache sets."""
    return (size // _ALIGNMENT + 2) * _ALIGNMENT


def _block(size: int) -> tuple[Any, int]:
    """Return zeroed memory and its address. Pages that are mapped but never touched cost nothing."""
    block = bytearray(size) if size < _MAPPED else mmap.mmap(-1, size, **_PRIVATE)
    return block, ctypes.addressof(ctypes.c_char.from_buffer(block))


class _Plan(NamedTuple):
    """Where some linked structures lie at the start of a block, and which of their words point to arrays."""

    parts: list[tuple[type[Struct], int]]
    links: list[tuple[int, str, int]]
    size: int
    dimensions: list[str]
    pointers: Any
    sized_by: Any
    widths: Any
    link_words: Any
    link_targets: Any


@cache
def _plan(root: type[Struct], shared: type[Struct]) -> _Plan:
    structs, links = [root], []
    for owner, struct in enumerate(structs):
        for name, kind in struct.kinds.items():
            if isinstance(kind, type) and issubclass(kind, Struct):
                if kind is not shared or kind not in structs:
                    structs.append(kind)
                links.append((owner, name, structs.index(kind) if kind is shared else len(structs) - 1))
    *offsets, end = accumulate(map(ctypes.sizeof, structs), initial=0)
    parts = list(zip(structs, offsets, strict=True))
    arrays = [
        ((offset + field.offset) // 8, dimension, width)
        for struct, offset in parts
        for field, (dimension, width) in zip(*_arrays(struct), strict=True)
    ]
    names = sorted({dimension for _, dimension, _ in arrays})
    columns = numpy.array([(word, names.index(dimension), width) for word, dimension, width in arrays]).T.copy()
    linked = [
        ((offsets[owner] + getattr(structs[owner], f"_{name}").offset) // 8, offsets[to]) for owner, name, to in links
    ]
    return _Plan(parts, links, end + -end % _ALIGNMENT, names, *columns, *numpy.array(linked).T.copy())


def element_of(kind: Any) -> Any:
    """Return the ctypes type of an array's entries, or None if the annotation is not that of an array."""
    return getattr(kind, "__metadata__", (None,))[0]


@cache
def _arrays(struct: type[Struct]) -> tuple[list[Any], list[tuple[str, int]]]:
    """Return the fields that point to the owned arrays, and each array's dimension and the bytes in an entry."""
    sizes = [(size, ctypes.sizeof(element_of(struct.kinds[name]))) for name, size in struct.owned.items()]
    return [getattr(struct, f"_{name}") for name in struct.owned], sizes


S = TypeVar("S", bound=Struct)


def laid_out(struct: type[S]) -> type[S]:
    """Give a structure the fields that its annotations name."""
    struct.kinds = dict(struct.__annotations__)
    struct.owned = {name: value.dimension for name, value in vars(struct).items() if isinstance(value, _Sized)}
    fields: list[tuple[str, Any]] = []
    for name, kind in struct.kinds.items():
        if name in struct.owned:
            setattr(struct, name, _View(name, struct.owned[name], element_of(kind)))
            fields.append((f"_{name}", ctypes.c_void_p))
        elif element := element_of(kind):
            fields.append((name, ctypes.POINTER(element)))
        elif kind in (int, float):
            fields.append((name, ctypes.c_int64 if kind is int else ctypes.c_double))
        else:
            fields.append((f"_{name}", ctypes.c_void_p))
    struct._fields_ = fields
    return struct
