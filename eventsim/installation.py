"""What a job needs of this installation and this platform, and what to say when it is lacking."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from eventsim.errors import EventsimError

_COCOTB_MODULES = ("cocotb", "cocotb_tools", "find_libpython")


def install_extra(extra: str) -> str:
    """By path, because the project is not on PyPI."""
    return f"In a clone of eventsim, run: pip install '.[{extra}]'"


def check_no_clash() -> None:
    """`hdl` and `sim_tb` are common names, and a user's own package of either hides ours."""
    for name in ("hdl", "sim_tb"):
        spec, ours = find_spec(name), Path(__file__).parent.with_name(name) / "__init__.py"
        if spec and spec.origin and Path(spec.origin).resolve() != ours.resolve():
            other = Path(spec.origin)
            raise EventsimError(
                f"{other.parent if spec.submodule_search_locations else other} clashes with "
                f"eventsim's own package `{name}`, and hides it. Run eventsim from another folder "
                "and without that one on PYTHONPATH, or rename or uninstall it."
            )


def check_posix(job: str, function: str, what: str) -> None:
    """`function` is of the module `os`, and `what` is its name for users."""
    if not hasattr(os, function):
        raise EventsimError(
            f"{job} needs {what}, which this system lacks. Run it on Linux, macOS or WSL."
        )


@contextmanager
def cocotb_explained() -> Iterator[None]:
    """cocotb is left out where it has no wheel, so that the rest installs without a compiler."""
    try:
        yield
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] not in _COCOTB_MODULES:
            raise
        raise EventsimError(
            "Simulation needs cocotb, which may have to be built with a C++ compiler. "
            + install_extra("sim")
        ) from error
