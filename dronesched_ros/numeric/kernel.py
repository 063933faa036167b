"""The decorators that compile inner loops with numba. Compiled code may not allocate arrays."""

import inspect
import logging
import zlib
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from numbers import Number
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.dispatcher import Dispatcher
from numba.core.types import BaseNamedTuple
from numba.extending import intrinsic

from dronesched_ros.numeric.arrays import Ints

Function = TypeVar("Function", bound=Callable[..., Any])

# Callers own all memory, so kernels need no reference counts, which would cost more than their work.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# Subroutines are inlined, since a call would copy every field of the large tuples that they take.
_INNER_OPTIONS: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True, "forceinline": True}


class _KernelCache(FunctionCache):
    """Numba's disk cache, which on its own watches only the kernel's file. It has no public way to change."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Load a kernel without first importing the compiler, which takes longer than a small solve."""
        # Not stamped sooner: when the decorator runs, the rest of the kernel's module is not yet defined.
        self._cache_file._source_stamp = _checksum(self._py_func)
        try:
            compiled = self._load_overload(signature, context)
        except (AttributeError, ImportError):  # the index is a pickle, and names a type that has since moved
            self.flush()
            compiled = None
        if compiled is None:
            _announce_compiling()
        return compiled

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """Compiled code reads a named tuple by position, so it is stale once the fields are reordered."""
        return (*super()._index_key(signature, codegen), _field_names(signature))


@cache
def _announce_compiling() -> None:
    logging.getLogger(__name__).warning("Compiling the planner, once. No time limit runs meanwhile.")


def _checksum(function: Callable[..., Any]) -> int:
    """Of all that is compiled into a kernel: its functions' files, their constants, and the options here."""
    files = {__file__}
    constants = set()
    reached = [function]
    for caller in reached:  # the list grows as subroutines are found
        files.add(inspect.getfile(caller))
        for name, value in _globals_read(caller):
            if isinstance(value, Dispatcher) and value.py_func not in reached:
                reached.append(value.py_func)
            elif isinstance(value, np.ndarray):
                constants.add(f"{name} = {value.tolist()}")
            elif isinstance(value, Number | str | tuple):
                constants.add(f"{name} = {value!r}")
    sources = sorted(Path(file).read_bytes() for file in files)
    return zlib.crc32(b"".join(sources) + str(sorted(constants)).encode())


def _globals_read(function: Callable[..., Any]) -> Iterator[tuple[str, Any]]:
    """The globals that a function names, directly or as attributes of a module."""
    names = function.__code__.co_names
    for name in names:
        value = function.__globals__.get(name)
        yield name, value
        if inspect.ismodule(value):
            yield from ((f"{name}.{attribute}", vars(value).get(attribute)) for attribute in names)


def _field_names(types: Iterable[Any]) -> tuple[Any, ...]:
    """Of the named tuples among these numba types, at any depth."""
    named: list[Any] = [it for it in types if isinstance(it, BaseNamedTuple)]
    return tuple((it.fields, _field_names(it.types)) for it in named)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It runs without the GIL, and is cached on disk."""
    compiled = numba.njit(**_OPTIONS)(function)
    compiled._cache = _KernelCache(function)
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, numba.njit(**_INNER_OPTIONS)(function))


@intrinsic
def _load_flag(typing_context: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        value = builder.load_atomic(array.data, "monotonic", 8)
        return builder.icmp_signed("!=", value, value.type(0))

    return numba.boolean(flag), generate


# Whether another thread has raised a flag. The load is atomic, so the compiler leaves it inside its loop.
halted = cast(Callable[[Ints], bool], _load_flag)

# For an index that is never negative. Numba tests every signed one for that, which slows the hottest loops.
unsigned = cast(Callable[[int], int], np.uint64)
