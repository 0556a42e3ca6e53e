"""How every numba kernel is compiled."""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic


def kernel(function: Callable[..., Any]) -> Any:
    """Compile to machine code that releases the GIL, cached on disk where that is possible."""
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:  # numba found no folder it may write to
        return numba.njit(function, **options)


def inline(function: Callable[..., Any]) -> Any:
    """Compile a small helper into the kernels that call it."""
    return numba.njit(function, inline="always", error_model="numpy")


@intrinsic
def prefetch(_typing: Any, array: Any, index: Any) -> Any:
    """Start loading ``array[index]`` without waiting for it. LLVM knows how on every CPU."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        offset = context.cast(builder, arguments[1], signature.args[1], numba.intp)
        address = builder.bitcast(builder.gep(data, [offset]), cgutils.voidptr_t)
        int32 = ir.IntType(32)
        hint = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, int32, int32, int32])
        function = cgutils.get_or_insert_function(builder.module, hint, "llvm.prefetch.p0")
        for_reading, keep_close, data_cache = int32(0), int32(3), int32(1)
        builder.call(function, [address, for_reading, keep_close, data_cache])
        return context.get_dummy_value()

    return numba.void(array, index), generate
