"""SIMD vectors of complex numbers for Numba kernels. Internal.

Numba vectorises only simple loops, and cannot keep a block of sums in registers. A `Lanes` value holds WIDTH
complex numbers, one in each SIMD lane, so that one formula serves WIDTH rows of an array at once. It is a
pair of generic LLVM vectors, which compile to whatever vector unit the processor has.

An array of lanes is real, of shape (entries, 2, rows): each entry's real parts, then its imaginary parts.
Nothing here checks bounds.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils, codegen
from numba.extending import models, overload, register_model

_FEATURES = vars(numba.config)["CPU_FEATURES"] or codegen.get_host_cpu_features()  # of the compiler's target
# One vector register of single-precision numbers. Wider lanes would not leave enough registers for the sums.
WIDTH = 16 if "+avx512f" in _FEATURES else 8
PADDING = 16  # a multiple of every WIDTH, so that arrays have the same shape on every processor
CACHE_LINE = 64  # bytes
FUSED = ("contract",)  # lets LLVM fuse a product and a sum into one instruction

intrinsic: Any = extending.intrinsic  # callers leave out the first parameter, which its own types deny


def padded(rows: int) -> int:
    """The number of lanes that hold this many rows."""
    return -(-rows // PADDING) * PADDING


@extending.register_jitable
def aligned(like: np.ndarray, size: int) -> np.ndarray:
    """An empty flat array of the type of `like` that starts on a cache line, so that no load spans two."""
    spare = np.empty(size + CACHE_LINE, like.dtype)
    first = (CACHE_LINE - np.int64(spare.ctypes.data) % CACHE_LINE) // like.itemsize
    return spare[first : first + size]


class Workspace:
    """Aligned memory that is used again and again. Fresh arrays of this size would each cost page faults."""

    def __init__(self) -> None:
        self._memory = np.empty(0, np.uint8)

    def array(self, shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
        """An array with any contents. It overwrites the one that was returned before."""
        size = math.prod(shape) * dtype.itemsize
        if size > len(self._memory):
            self._memory = aligned(self._memory, size + size // 2)
        return np.ndarray(shape, dtype, self._memory)


class Lanes(types.Type):
    """The type of WIDTH complex numbers whose parts are of the type `real`."""

    def __init__(self, real: types.Float) -> None:
        self.real = real
        super().__init__(f"Lanes({real})")


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Lanes) -> None:
        vector = ir.VectorType(manager.lookup(kind.real).get_value_type(), WIDTH)
        super().__init__(manager, kind, ir.ArrayType(vector, 2))


@intrinsic
def load(_: Any, array: Any, entry: Any, row: Any) -> Any:
    """Entry `entry` of the WIDTH rows from `row` on."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointers = _pointers(context, builder, array, *args)
        return cgutils.pack_array(builder, [builder.load(pointer, align=4) for pointer in pointers])

    return Lanes(array.dtype)(array, types.intp, types.intp), emit


@intrinsic
def store(_: Any, array: Any, entry: Any, row: Any, value: Any) -> Any:
    """The reverse of `load`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        for part, pointer in enumerate(_pointers(context, builder, array, *args[:3])):
            builder.store(builder.extract_value(args[3], part), pointer, align=4)

    return types.void(array, types.intp, types.intp, Lanes(array.dtype)), emit


@intrinsic
def spread(_: Any, array: Any, real: Any, imag: Any) -> Any:
    """One complex number in every lane, in the precision of `array`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        empty = ir.VectorType(args[1].type, WIDTH)(ir.Undefined)
        first = ir.VectorType(ir.IntType(32), WIDTH)(None)
        parts = [builder.insert_element(empty, part, ir.IntType(32)(0)) for part in args[1:]]
        return cgutils.pack_array(builder, [builder.shuffle_vector(part, empty, first) for part in parts])

    return Lanes(array.dtype)(array, array.dtype, array.dtype), emit


def _pointers(context: Any, builder: Any, kind: Any, array: Any, entry: Any, row: Any) -> list[Any]:
    fields = context.make_array(kind)(context, builder, array)
    vector = ir.VectorType(context.get_value_type(kind.dtype), WIDTH)
    places = [[entry, entry.type(part), row] for part in range(2)]
    items = [cgutils.get_item_pointer(context, builder, kind, fields, place) for place in places]
    return [builder.bitcast(item, vector.as_pointer()) for item in items]


def _binary(formula: Callable[..., Any]) -> Any:
    """Compile formula(builder, a, b, c, d), which gives the two parts of a function of a + ib and c + id."""

    @intrinsic
    def apply(_: Any, first: Any, second: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            parts = [builder.extract_value(value, part) for value in args for part in range(2)]
            return cgutils.pack_array(builder, formula(builder, *parts))

        return first(first, first), emit

    return apply


def _call(builder: Any, name: str, *vectors: Any) -> Any:
    kind = vectors[0].type
    signature = ir.FunctionType(kind, [kind] * len(vectors))
    full_name = f"llvm.{name}.v{WIDTH}{kind.element.intrinsic_name}"
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, full_name), vectors)


def _times(builder: Any, a: Any, b: Any, c: Any, d: Any) -> list[Any]:
    ac, bd, ad, bc = (builder.fmul(x, y, flags=FUSED) for x, y in [(a, c), (b, d), (a, d), (b, c)])
    return [builder.fsub(ac, bd, flags=FUSED), builder.fadd(ad, bc, flags=FUSED)]


def _inverse_root(builder: Any, a: Any, _b: Any, c: Any, _d: Any) -> list[Any]:
    root = _call(builder, "sqrt", _call(builder, "maxnum", a, c))
    return [builder.fdiv(a.type([1.0] * WIDTH), root), a.type(None)]


def _define(symbol: Callable[..., Any], function: Any) -> None:
    @overload(symbol)
    def _(first: Any, second: Any) -> Any:
        def apply(first: Any, second: Any) -> Any:
            return function(first, second)

        return apply if isinstance(first, Lanes) and first == second else None


_define(operator.add, _binary(lambda build, a, b, c, d: [build.fadd(a, c), build.fadd(b, d)]))
_define(operator.sub, _binary(lambda build, a, b, c, d: [build.fsub(a, c), build.fsub(b, d)]))
_define(operator.mul, _binary(_times))
times_conjugate = _binary(lambda build, a, b, c, d: _times(build, a, b, c, build.fneg(d)))  # x conj(y)
inverse_root = _binary(_inverse_root)  # 1 / sqrt(max(Re x, Re y))
