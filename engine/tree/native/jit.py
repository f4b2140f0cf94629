"""Teaches numba the language of the kernels: annotated functions, shared structures and bare arrays.

A kernel allocates nothing, raises nothing and calls no library, so its machine code runs without numba. Each function
is compiled by itself, for the types in its annotations, and `build` links them. Some Python hides a path that raises,
such as `in` on a tuple or a `range` with a variable step; `build` then finds that the kernels do not stand alone.
"""

import ctypes
import operator
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate, ConcreteTemplate, infer_global
from numba.extending import (
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from paretrail.engine.tree.native.structs import LANES, Bytes, Indices, Ints, Reals, Struct, element_of

F = TypeVar("F", bound=Callable[..., Any])

FUNCTIONS: dict[str, Callable[..., Any]] = {}
"""Every kernel function that has been imported, by its symbol."""

VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_BYTE, _WORD = ir.IntType(8), ir.IntType(64)
_ELEMENTS = {
    ctypes.c_double: ir.DoubleType(),
    ctypes.c_int64: _WORD,
    ctypes.c_int32: ir.IntType(32),
    ctypes.c_uint8: _BYTE,
}


class Lanes:
    """Stands in annotations for a vector of floats."""

    __add__: Callable[["Lanes", "Lanes"], "Lanes"]
    __sub__: Callable[["Lanes", "Lanes"], "Lanes"]
    __mul__: Callable[["Lanes", "Lanes"], "Lanes"]


class _Native(types.Type):  # type: ignore[misc]
    """The numba type of an annotation that is not a number."""

    def __init__(self, kind: Any, name: str, value: Any) -> None:
        self.kind, self.value = kind, value
        super().__init__(name)


class _Structure(_Native):
    pass


for _family in (_Native, _Structure):
    register_model(_family)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.value))


@cache
def type_of(kind: Any) -> Any:
    """Return the numba type that an annotation stands for."""
    if element := element_of(kind):
        return _Native(kind, f"array_{element.__name__}", _ELEMENTS[element].as_pointer())
    if kind is Lanes:
        return _Native(kind, "lanes", VECTOR)
    if isinstance(kind, type) and issubclass(kind, Struct):
        return _Structure(kind, f"{kind.__module__}.{kind.__name__}", _BYTE.as_pointer())
    return {int: types.int64, float: types.float64, bool: types.boolean, None: types.none}[kind]


def signature_of(function: Callable[..., Any]) -> Any:
    *arguments, result = map(type_of, function.__annotations__.values())
    return result(*arguments)


def _define(function: Any, signature: Any, lower: Callable[..., Any]) -> None:
    typing = type("Typing", (ConcreteTemplate,), {"key": function, "cases": [signature]})
    infer_global(function, types.Function(typing))
    lower_builtin(function, *signature.args)(lower)


def kernel(function: F) -> F:
    """Mark a function as part of a kernel. Its arithmetic is plain IEEE, on which the proofs count."""
    symbol = f"{function.__module__}.{function.__name__}"
    FUNCTIONS[symbol] = function

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result, *parameters = map(context.get_value_type, (signature.return_type, *signature.args))
        callee = cgutils.get_or_insert_function(builder.module, ir.FunctionType(result, parameters), symbol)
        return builder.call(callee, arguments)

    _define(function, signature_of(function), call)
    return function


def primitive(result: Any, kinds: tuple[Any, ...], emit: Callable[..., Any], function: Any = None) -> Any:
    """Define a function, or an operator, whose code is `emit(builder, *arguments)`."""

    def lower(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        value = emit(builder, *arguments)
        return context.get_dummy_value() if result is None else value

    function = function or (lambda *arguments: NotImplemented)
    _define(function, type_of(result)(*map(type_of, kinds)), lower)
    return function


def pointer_to(kind: Any) -> Any:
    """Define a function that takes an address for a structure or an array of this kind."""
    return primitive(kind, (int,), lambda builder, address: builder.inttoptr(address, type_of(kind).value))


def _tagged(instruction: Any, region: str) -> Any:
    """Tell LLVM that memory in different regions never overlaps, so that it may keep fields in registers."""
    module = instruction.module
    node = module.add_metadata([region, module.add_metadata(["paretrail"]), _WORD(0)])
    instruction.set_metadata("tbaa", module.add_metadata([node, node, _WORD(0)]))
    return instruction


def _field(builder: Any, struct: type[Struct], pointer: Any, name: str, value: Any) -> tuple[Any, str]:
    """Return a field's address and its region."""
    address = builder.gep(pointer, [_WORD(8 * list(struct.kinds).index(name))])
    return builder.bitcast(address, value.as_pointer()), "8" if struct.overlaid else f"{struct.__name__}.{name}"


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Structure

    def generic_resolve(self, struct: _Structure, name: str) -> Any:
        return type_of(struct.kind.kinds[name]) if name in struct.kind.kinds else None


def _get_field(context: Any, builder: Any, struct: _Structure, pointer: Any, name: str) -> Any:
    value = context.get_value_type(type_of(struct.kind.kinds[name]))
    address, region = _field(builder, struct.kind, pointer, name, value)
    return _tagged(builder.load(address), region)


def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    struct, given = signature.args
    value = context.cast(builder, arguments[1], given, type_of(struct.kind.kinds[name]))
    address, region = _field(builder, struct.kind, arguments[0], name, value.type)
    _tagged(builder.store(value, address), region)


lower_getattr_generic(_Structure)(_get_field)
lower_setattr_generic(_Structure)(_set_field)


def entry_at(builder: Any, array: Any, index: Any) -> Any:
    return builder.gep(array, [index], inbounds=True)


def load_entry(builder: Any, address: Any, width: int) -> Any:
    """Read from an array. Arrays whose entries have the same width may overlap, so the width names the region."""
    return _tagged(builder.load(address, align=width), str(width))


def store_entry(builder: Any, address: Any, width: int, value: Any) -> None:
    _tagged(builder.store(value, address, align=width), str(width))


def _define_indexing(array: Any) -> None:
    element, width = _ELEMENTS[element_of(array)], ctypes.sizeof(element_of(array))

    def get(builder: Any, pointer: Any, index: Any) -> Any:
        value = load_entry(builder, entry_at(builder, pointer, index), width)
        return value if width == 8 else builder.sext(value, _WORD) if width == 4 else builder.zext(value, _WORD)

    def put(builder: Any, pointer: Any, index: Any, value: Any) -> None:
        narrowed = value if width == 8 else builder.trunc(value, element)
        store_entry(builder, entry_at(builder, pointer, index), width, narrowed)

    number = float if array is Reals else int
    primitive(number, (array, int), get, operator.getitem)
    primitive(None, (array, int, number), put, operator.setitem)


for _array in (Reals, Ints, Indices, Bytes):
    _define_indexing(_array)
