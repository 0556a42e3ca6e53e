"""How every numba kernel is compiled.

numba's cache notices changes to a kernel's own file only. After editing a helper that kernels in
other files use, delete the ``*.nbi`` and ``*.nbc`` files in the ``__pycache__`` folders.
"""

import threading
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import binding, ir
from numba.core import cgutils, event
from numba.extending import intrinsic

from voterviz.compute.machine import around_fork

#: How many steps of a loop pass while a prefetched value arrives from memory.
AHEAD = 32
CACHE_BYTES = 1 << 20  # about the size of a core's second-level cache


def _has_wide_vectors() -> bool:
    try:
        return bool(binding.get_host_cpu_features().get("avx512dq"))
    except RuntimeError:  # LLVM cannot list the features of every CPU
        return False


#: Whether vector units multiply 64-bit numbers. If not, random draws are quicker one by one.
HAS_WIDE_VECTORS = _has_wide_vectors()

COMPILING = "Compiling the engine for this computer. This happens once, and takes up to a minute."
_LULL_SECONDS = 1.0  # between two kernels


class Compiler(event.Listener):
    """Whether numba is compiling, as opposed to loading. Its watchers are told of each change."""

    def __init__(self) -> None:
        self.is_busy = self.has_worked = False
        self.watchers: set[Callable[[], None]] = set()
        self._depth = 0  # numba's own lock guards it
        self._lull: threading.Timer | None = None

    def on_start(self, _event: Any) -> None:
        self._depth, self.has_worked = self._depth + 1, True
        if self._lull:
            self._lull.cancel()
        self._announce()

    def on_end(self, _event: Any) -> None:
        self._depth -= 1
        if not self._depth:
            self._lull = threading.Timer(_LULL_SECONDS, self._announce)
            self._lull.daemon = True
            self._lull.start()

    def _announce(self) -> None:
        if self.is_busy != bool(self._depth):
            self.is_busy = bool(self._depth)
            for watcher in self.watchers.copy():
                watcher()


COMPILER = Compiler()
event.register("numba:compile", COMPILER)
around_fork(after_in_child=COMPILER._announce)  # in place of the timer


def kernel(function: Callable[..., Any]) -> Any:
    """Compile to machine code that releases the GIL, cached on disk where that is possible."""
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:  # numba found no folder it may write to
        return numba.njit(function, **options)


def inline(function: Callable[..., Any]) -> Any:
    """Compile a small helper into the kernels that call it."""
    return numba.njit(function, inline="always", error_model="numpy")


def specialised(function: Callable[..., Any]) -> Any:
    """The same, but typed first and inlined by LLVM, so that a test for None is compiled away."""
    return numba.njit(function, forceinline=True, error_model="numpy")


@intrinsic
def prefetch(_typing: Any, array: Any, index: Any) -> Any:
    """Start loading ``array[index]`` without waiting for it. LLVM knows how on every CPU.

    It asks for the second-level cache, which can have many more loads under way than the first:
    on a large graph that doubles the speed. It is only a hint, so any index is safe.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view = context.make_array(array)(context, builder, arguments[0])
        row = context.cast(builder, arguments[1], index, numba.intp)
        offset = builder.mul(row, builder.extract_value(view.strides, 0))
        address = builder.gep(builder.bitcast(view.data, cgutils.voidptr_t), [offset])
        int32 = ir.IntType(32)
        hint = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, int32, int32, int32])
        function = cgutils.get_or_insert_function(builder.module, hint, "llvm.prefetch.p0")
        for_reading, second_level, data_cache = int32(0), int32(2), int32(1)
        builder.call(function, [address, for_reading, second_level, data_cache])
        return context.get_dummy_value()

    return numba.void(array, index), generate


@intrinsic
def high_product(_typing: Any, _x: Any, _y: Any) -> Any:
    """⌊x · y / 2⁶⁴⌋, which is one instruction on a 64-bit CPU."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(factor, wide) for factor in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return numba.uint64(numba.uint64, numba.uint64), generate
