"""Numba decorators whose cache follows every source file that a kernel is made from."""

import hashlib
import inspect
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba

from eventsim.errors import EventsimError
from eventsim.files import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED_CONSTANTS = [Path(__file__).parent / "params" / name for name in ("ecg.py", "formats.py")]


@cache
def _cache_for(package: Path) -> str:
    # Numba itself watches only a kernel's own file, and would miss an edit to a rule it inlines.
    digest = hashlib.sha256()
    for source in [*sorted(package.glob("*.py")), *_SHARED_CONSTANTS]:
        digest.update(source.read_bytes())
    name = digest.hexdigest()[:16]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return str(Path(chosen) / name)
    with suppress(EventsimError):
        return str(cache_folder("kernels") / name)
    return ""


def _compile(function: Function, **options: bool) -> Function:
    config: Any = numba.config
    before = config.CACHE_DIR
    config.CACHE_DIR = _cache_for(Path(inspect.getfile(function)).parent)
    try:
        return numba.njit(cache=bool(config.CACHE_DIR), nogil=True, **options)(function)
    finally:
        config.CACHE_DIR = before


def kernel(function: Function) -> Function:
    """Compile a function, and keep the machine code between runs."""
    return _compile(function)


def hot_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, so that Numba need not count references to its arrays."""
    return _compile(function, _nrt=False)


def rule(function: Function) -> Function:
    """A small step that kernels inline. It may not allocate."""
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(_nrt=False, forceinline=True, error_model="numpy", **options)(function)
