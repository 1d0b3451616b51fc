"""Compiling the golden model with Numba. Nothing of the model itself is here."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable

from eventsim.jit.cache import enable_cache

Function = TypeVar("Function", bound=Callable[..., object])

#: Marks an index as never negative, which spares compiled code the test for counting from the end.
unsigned: Callable[[int], Any] = np.uintp


def _compile(function: Function, **options: Any) -> Function:
    compiled = numba.njit(nogil=True, **options)(function)
    enable_cache(compiled)
    return compiled


def kernel(function: Function) -> Function:
    """Compile a function, and keep the machine code between runs."""
    return _compile(function)


def hot_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, so that Numba need not count references to its arrays."""
    return _compile(function, _nrt=False)


def rule(function: Function) -> Function:
    """A small step that kernels inline, and that Python calls as it is. It may not allocate."""
    options = {"forceinline": True, "no_cfunc_wrapper": True, "_nrt": False}
    return register_jitable(error_model="numpy", **options)(function)
