"""How a long job tells its caller where it is."""

from collections.abc import Callable

#: Called with what is being done, the steps done, and the steps in all (None if unknown).
Progress = Callable[[str, int, int | None], None]


def quiet(task: str, done: int, total: int | None) -> None:
    """Tell nobody."""
