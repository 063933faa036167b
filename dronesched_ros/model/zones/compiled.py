"""How the search for detours is compiled. The cache notices edits only to a cached function's own file."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """For a function that Python calls. It runs without the GIL, and is cached on disk."""
    return cast(Function, njit(cache=True, nogil=True)(function))


def inner(function: Function) -> Function:
    """For a function that only compiled code calls."""
    return cast(Function, njit(function))
