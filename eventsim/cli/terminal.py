"""Results on stdout; progress, warnings and errors on stderr. All text is shown as it is."""

import sys
import warnings
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NamedTuple, TextIO

from eventsim.cli.advice import fitted
from eventsim.errors import EventsimWarning

if TYPE_CHECKING:
    from rich.console import JustifyMethod
    from rich.progress import Progress

_UNWRAPPED_COLUMNS = 1000


class Outcome(NamedTuple):
    #: What `--json` prints.
    summary: dict[str, Any]
    #: False if a check failed.
    passed: bool = True


def _printable(text: str, stream: TextIO) -> str:
    """Without control codes, or characters that the stream cannot encode."""
    text = "".join(c if c.isprintable() or c == "\n" else "?" for c in text)
    encoding = stream.encoding or "utf-8"
    return text.encode(encoding, "replace").decode(encoding)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.2f}"
    if type(value) is int:
        return f"{value:,}"
    return "-" if value is None else str(value)


class Terminal:
    def __init__(self, out: TextIO | None) -> None:
        """With no `out`, as under `--json`, text and tables are dropped."""
        self._out = out
        self._bar: Progress | None = None
        self._task = ""
        self.warnings: list[str] = []
        #: Those that the running command takes.
        self.options: Container[str] = ()

    def say(self, text: str) -> None:
        self._clear_bar()
        if self._out:
            print(_printable(text, self._out), file=self._out, flush=True)

    def table(self, title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """The first column names the rows. Floats get two decimals, and None a dash."""
        if not (out := self._out):
            return
        from rich import box
        from rich.console import Console
        from rich.table import Table

        self.say(f"\n{title}")
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, collapse_padding=True)
        for column, heading in enumerate(headings):
            justify: JustifyMethod = "right" if column else "left"
            table.add_column(_printable(heading, out), justify=justify, overflow="fold")
        for row in rows:
            table.add_row(*(_printable(_cell(value), out) for value in row))
        width = None if out.isatty() else _UNWRAPPED_COLUMNS
        console = Console(file=out, width=width, markup=False, emoji=False, highlight=False)
        with console.capture() as drawn:
            console.print(table)
        print(drawn.get(), end="", file=out, flush=True)

    def progress(self, task: str, done: int, total: int | None) -> None:
        """A `Progress`: a bar on a terminal, and otherwise nothing."""
        if not sys.stderr.isatty():
            return
        if self._bar is None or task != self._task:
            self._bar = self._start_bar(task)
        self._bar.update(self._bar.task_ids[0], completed=done, total=total)

    def complain(self, kind: str, message: str) -> None:
        self._clear_bar()
        print(_printable(f"eventsim: {kind}: {message}", sys.stderr), file=sys.stderr)

    @contextmanager
    def showing_warnings(self) -> Iterator[None]:
        """While a command runs, each of its warnings is one line, shown once."""
        with warnings.catch_warnings(action="always", category=EventsimWarning):
            warnings.showwarning = self._warn
            try:
                yield
            finally:
                self._clear_bar()

    def _warn(self, message: Warning | str, *_: object, **__: object) -> None:
        line = fitted(" ".join(str(message).split()), self.options)
        if line not in self.warnings:
            self.warnings.append(line)
            self.complain("warning", line)

    def _start_bar(self, task: str) -> "Progress":
        from rich import progress
        from rich.console import Console

        self._clear_bar()
        self._task = task
        bar = progress.Progress(
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            console=Console(stderr=True),
            transient=True,
        )
        bar.add_task(_printable(task, sys.stderr), total=None)
        bar.start()
        return bar

    def _clear_bar(self) -> None:
        if self._bar is not None:
            self._bar.stop()
            self._bar = None
