"""What the kernel needs beyond plain numba: structures by address, and vectors of eight floats.

The kernel allocates nothing, raises nothing and calls no library, so its machine code runs without numba.
"""

import ctypes
import operator
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from paretrail.engine.tree.native.workspace import LANES, Frame, Workspace

F = TypeVar("F", bound=Callable[..., Any])

_REALS, _INTS = types.CPointer(types.float64), types.CPointer(types.int64)
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


def kernel(function: F) -> F:
    """No fastmath: the proofs count on IEEE arithmetic."""
    return cast(F, njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)(function))


def _primitive(signature: Any, emit: Callable[..., Any]) -> Any:
    """A function of one to three arguments whose code is `emit(builder, *arguments)`."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return emit(builder, *arguments)

    typers = (
        lambda context, a: (signature, generate),
        lambda context, a, b: (signature, generate),
        lambda context, a, b, c: (signature, generate),
    )
    return intrinsic(typers[len(signature.args) - 1])


def _pointer(kind: Any) -> Any:
    def at(context: Any, address: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], context.get_value_type(kind))

        return kind(types.int64), generate

    return intrinsic(at)


class _Struct(types.Record):  # type: ignore[misc]
    """A record that may hold pointers, for which numpy has no type."""

    @property
    def dtype(self) -> Any:
        return numpy.dtype((numpy.void, self.size))


register_model(_Struct)(models.RecordModel)


def _record(struct: Any) -> Any:
    kinds = {
        ctypes.c_int64: types.int64,
        ctypes.c_double: types.float64,
        ctypes.POINTER(ctypes.c_double): _REALS,
        ctypes.POINTER(ctypes.c_int64): _INTS,
    }
    fields = [(name, {"type": kinds[kind], "offset": getattr(struct, name).offset}) for name, kind in struct._fields_]
    return _Struct(fields, ctypes.sizeof(struct), aligned=True)


workspace_at: Callable[[int], Workspace] = _pointer(_record(Workspace))
frame_at: Callable[[int], Frame] = _pointer(_record(Frame))
reals_at = _pointer(_REALS)
ints_at = _pointer(_INTS)
shifted = _primitive(_REALS(_REALS, types.int64), lambda builder, pointer, by: builder.gep(pointer, [by]))


class _Lanes(types.Type):  # type: ignore[misc]
    pass


_LANES = _Lanes("lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _vector_at(builder: Any, pointer: Any, index: Any) -> Any:
    return builder.bitcast(builder.gep(pointer, [index]), _VECTOR.as_pointer())


def _store(builder: Any, pointer: Any, index: Any, lanes: Any) -> Any:
    builder.store(lanes, _vector_at(builder, pointer, index), align=8)
    return index


def _shuffled(builder: Any, lanes: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(lanes, lanes, ir.Constant(ir.VectorType(ir.IntType(32), LANES), order))


def _splat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), value, ir.IntType(32)(0))
    return _shuffled(builder, first, [0] * LANES)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _folded(combine: Callable[..., Any]) -> Any:
    def emit(builder: Any, lanes: Any) -> Any:
        for half in (4, 2, 1):
            lanes = combine(builder, lanes, _shuffled(builder, lanes, [i ^ half for i in range(LANES)]))
        return builder.extract_element(lanes, ir.IntType(32)(0))

    return _primitive(types.float64(_LANES), emit)


def _above(builder: Any, a: Any, b: Any) -> Any:
    return builder.zext(builder.bitcast(builder.fcmp_ordered(">", a, b), ir.IntType(LANES)), ir.IntType(64))


def _store_byte(builder: Any, pointer: Any, index: Any, value: Any) -> Any:
    byte = ir.IntType(8)
    builder.store(builder.trunc(value, byte), builder.gep(builder.bitcast(pointer, byte.as_pointer()), [index]))
    return index


def _floor(builder: Any, value: Any) -> Any:
    signature = ir.FunctionType(value.type, [value.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, "llvm.floor.f64"), [value])


load = _primitive(_LANES(_REALS, types.int64), lambda b, pointer, i: b.load(_vector_at(b, pointer, i), align=8))
store = _primitive(types.int64(_REALS, types.int64, _LANES), _store)
splat = _primitive(_LANES(types.float64), _splat)
larger = _primitive(_LANES(_LANES, _LANES), _larger)
above = _primitive(types.int64(_LANES, _LANES), _above)  # a bit for each lane
lane_sum = _folded(ir.IRBuilder.fadd)
lane_max = _folded(_larger)
lowest_bit = _primitive(types.int64(types.int64), lambda b, bits: b.cttz(bits, ir.IntType(1)(1)))
store_byte = _primitive(types.int64(_INTS, types.int64, types.int64), _store_byte)
floor = _primitive(types.float64(types.float64), _floor)


def _arithmetic(symbol: Any, emit: Callable[..., Any]) -> None:
    operation = _primitive(_LANES(_LANES, _LANES), emit)
    overload(symbol)(lambda a, b: (lambda a, b: operation(a, b)) if a == b == _LANES else None)


_arithmetic(operator.add, ir.IRBuilder.fadd)
_arithmetic(operator.sub, ir.IRBuilder.fsub)
_arithmetic(operator.mul, ir.IRBuilder.fmul)
_arithmetic(operator.truediv, ir.IRBuilder.fdiv)
