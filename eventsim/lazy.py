"""Public names that load on first use, so that importing a package costs nothing."""

from collections.abc import Callable, Mapping, Sequence
from importlib import import_module

from eventsim.installation import cocotb_explained


def lazy_names(package: str, homes: Mapping[str, Sequence[str]]) -> Callable[[str], object]:
    """A `__getattr__` for `package`. `homes` lists the names that each of its modules gives."""

    def find(name: str) -> object:
        for home, names in homes.items():
            if name in names:
                with cocotb_explained():
                    return getattr(import_module(f"{package}.{home}"), name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return find
