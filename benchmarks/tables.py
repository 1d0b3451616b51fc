"""Results as Markdown, ready for docs/performance.md."""

import os
from collections.abc import Iterable


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_table(heads: list[str], rows: Iterable[Iterable[object]]) -> None:
    print()
    print_row(*heads)
    print_row("---", *["--:"] * (len(heads) - 1))
    for row in rows:
        print_row(*row)


def print_load() -> None:
    print(f"\nLoad average {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores.")
