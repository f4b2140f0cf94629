"""Single machine instructions that the kernels need and numba lacks, most of them on vectors of floats."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils

from paretrail.engine.tree.native import jit
from paretrail.engine.tree.native.jit import VECTOR, Lanes, pointer_to, primitive
from paretrail.engine.tree.native.structs import LANES, Bytes, Ints, Reals

_WORD, _TRUE = ir.IntType(64), ir.IntType(1)(1)


def _vector_at(builder: Any, array: Any, index: Any) -> Any:
    return builder.bitcast(jit.entry_at(builder, array, index), VECTOR.as_pointer())


def _shuffled(builder: Any, lanes: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(lanes, lanes, ir.Constant(ir.VectorType(ir.IntType(32), LANES), order))


def _splat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.Constant(VECTOR, ir.Undefined), value, ir.IntType(32)(0))
    return _shuffled(builder, first, [0] * LANES)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _sum(builder: Any, lanes: Any) -> Any:
    for half in (4, 2, 1):
        lanes = builder.fadd(lanes, _shuffled(builder, lanes, [i ^ half for i in range(LANES)]))
    return builder.extract_element(lanes, ir.IntType(32)(0))


def _bits(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), _WORD)


def _nonzero(builder: Any, lanes: Any) -> Any:
    return _bits(builder, builder.fcmp_unordered("!=", lanes, ir.Constant(VECTOR, None)))


def _intrinsic(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        signature = ir.FunctionType(values[0].type, [value.type for value in values])
        return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)

    return emit


reals_at, ints_at, bytes_at = pointer_to(Reals), pointer_to(Ints), pointer_to(Bytes)
shifted = primitive(Reals, (Reals, int), lambda builder, array, by: builder.gep(array, [by]))

load = primitive(Lanes, (Reals, int), lambda b, array, i: jit.load_entry(b, _vector_at(b, array, i), 8))
store = primitive(None, (Reals, int, Lanes), lambda b, array, i, x: jit.store_entry(b, _vector_at(b, array, i), 8, x))
splat = primitive(Lanes, (float,), _splat)
larger = primitive(Lanes, (Lanes, Lanes), _larger)
lane_sum = primitive(float, (Lanes,), _sum)
above = primitive(int, (Lanes, Lanes), lambda builder, a, b: _bits(builder, builder.fcmp_ordered(">", a, b)))
"""Gives a bit for each lane in which the first vector is the greater."""
nonzero = primitive(int, (Lanes,), _nonzero)
"""Gives a bit for each lane that is not zero."""
primitive(Lanes, (Lanes, Lanes), ir.IRBuilder.fadd, operator.add)
primitive(Lanes, (Lanes, Lanes), ir.IRBuilder.fsub, operator.sub)
primitive(Lanes, (Lanes, Lanes), ir.IRBuilder.fmul, operator.mul)

lowest_bit = primitive(int, (int,), lambda builder, bits: builder.cttz(bits, _TRUE))
highest_bit = primitive(int, (int,), lambda builder, bits: builder.sub(_WORD(63), builder.ctlz(bits, _TRUE)))
bits_of = primitive(int, (float,), lambda builder, value: builder.bitcast(value, _WORD))
float_of = primitive(float, (int,), lambda builder, bits: builder.bitcast(bits, ir.DoubleType()))

floor = primitive(float, (float,), _intrinsic("llvm.floor.f64"))
ceil = primitive(float, (float,), _intrinsic("llvm.ceil.f64"))
sqrt = primitive(float, (float,), _intrinsic("llvm.sqrt.f64"))
fma = primitive(float, (float, float, float), _intrinsic("llvm.fma.f64"))
"""Gives a · b + c with a single rounding."""
