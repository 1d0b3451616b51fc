"""Numba decorators whose cache follows every source file that a kernel is made from."""

import hashlib
import inspect
import os
import pickle
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import is_jitted, register_jitable

from eventsim.errors import EventsimError
from eventsim.files import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

#: Marks an index as never negative, which spares compiled code the test for counting from the end.
unsigned: Callable[[Any], Any] = np.uintp

_ROOT = Path(__file__).parent
_PARAMS = _ROOT / "params"


class _Cache(FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba would first import its whole compiler and SciPy, which cached code does not need.
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except (OSError, EOFError, pickle.UnpicklingError):
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, result)


def _sources(package: Path) -> bytes:
    return b"".join(map(Path.read_bytes, sorted(package.glob("*.py"))))


@cache
def _cache_for(package: Path) -> str:
    # Numba itself watches only a kernel's own file, and would miss an edit to a rule or a constant.
    text = Path(__file__).read_bytes() + _sources(package)
    for other in ("beats", "spikes"):
        if package != _ROOT / other and f"from eventsim.{other}".encode() in text:
            text += _sources(_ROOT / other)
    imported = re.findall(rb"from eventsim\.params\.(\w+) import", text)
    for module in sorted({b"ecg", b"formats", *imported}):
        text += (_PARAMS / f"{module.decode()}.py").read_bytes()
    name = hashlib.sha256(text).hexdigest()[:16]
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return str(Path(chosen) / name)
    with suppress(EventsimError):
        return str(cache_folder("kernels") / name)
    return ""


def _compile(function: Function, **options: Any) -> Function:
    compiled = numba.njit(nogil=True, **options)(function)
    folder = _cache_for(Path(inspect.getfile(function)).parent)
    if folder and is_jitted(compiled):
        config: Any = numba.config
        before, config.CACHE_DIR = config.CACHE_DIR, folder
        try:
            cast(Any, compiled)._cache = _Cache(function)
        finally:
            config.CACHE_DIR = before
    return compiled


def kernel(function: Function) -> Function:
    """Compile a function, and keep the machine code between runs."""
    return _compile(function)


def hot_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, so that Numba need not count references to its arrays."""
    return _compile(function, _nrt=False)


def rule(function: Function) -> Function:
    """A small step that kernels inline, and that Python calls as it is. It may not allocate."""
    options: dict[str, Any] = {"forceinline": True, "no_cfunc_wrapper": True, "_nrt": False}
    return register_jitable(error_model="numpy", **options)(function)
