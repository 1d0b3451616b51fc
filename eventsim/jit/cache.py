"""Numba's cache of machine code, with two changes.

`cache=True` watches only a kernel's own file, and would miss an edit to a rule or a constant. So
the cache's folder is named by a hash of every source that a kernel is made from.

Before a load, Numba imports its whole compiler and SciPy, which cached code does not need.
Without that, a process that classifies mitdb/208 takes 1.5 s of CPU in place of 1.9 s.
"""

import hashlib
import inspect
import os
import pickle
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, cast

import numba
from numba.core.base import BaseContext
from numba.core.caching import FunctionCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.extending import is_jitted

from eventsim.errors import EventsimError
from eventsim.files import cache_folder

_ROOT = Path(__file__).parents[1]
_PARAMS = _ROOT / "params"


class _Cache(FunctionCache):
    def load_overload(self, signature: object, context: BaseContext) -> CompileResult | None:
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except (OSError, EOFError, pickle.UnpicklingError):
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: object, result: CompileResult) -> None:
        with suppress(OSError):
            super().save_overload(signature, result)


def _sources(package: Path) -> bytes:
    return b"".join(map(Path.read_bytes, sorted(package.glob("*.py"))))


@cache
def _cache_for(package: Path) -> str:
    text = _sources(Path(__file__).parent) + _sources(package)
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


def enable_cache(kernel: Callable[..., object]) -> None:
    """With the JIT off, `kernel` is a plain function and stays as it is."""
    if is_jitted(kernel) and (folder := _cache_for(Path(inspect.getfile(kernel.py_func)).parent)):
        config: Any = numba.config
        before, config.CACHE_DIR = config.CACHE_DIR, folder
        try:
            cast(Any, kernel)._cache = _Cache(kernel.py_func)  # Numba has no public way to set it.
        finally:
            config.CACHE_DIR = before
