"""From the arguments to one command, and from its outcome to an exit status."""

import argparse
import atexit
import gc
import json
import os
import signal
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from importlib import import_module
from typing import Any, NoReturn

from eventsim.cli.advice import fitted
from eventsim.cli.terminal import Outcome, Terminal
from eventsim.errors import EventsimError
from eventsim.installation import check_no_clash, cocotb_explained
from eventsim.version import __version__

#: Modules of this package, each with a docstring, `add_arguments(parser)` and
#: `run(arguments, terminal)`.
COMMANDS = (
    "run",
    "train",
    "classify",
    "evaluate",
    "verilog",
    "verify",
    "synth",
    "power",
    "stream",
    "check",
    "sweep",
    "export",
)
_WITHOUT_HARDWARE = ("train", "classify", "evaluate", "sweep", "export")
SUCCESS, CHECK_FAILED, BAD_INPUT = range(3)
INTERRUPTED, PIPE_CLOSED = 130, 141
_ALLOCATIONS_A_COLLECTION = 200_000


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise EventsimError(f"{message}. See `{self.prog} --help`.")


def make_parser(commands: Sequence[str] = COMMANDS) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="eventsim",
        description="A spiking ECG beat classifier, from a recording to verified Verilog.",
        epilog="Research software, not a medical device.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"eventsim {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in commands:
        module = import_module(f"eventsim.cli.{name}")
        about = module.__doc__ or ""
        command = subparsers.add_parser(
            name, help=about.partition("\n")[0], description=about, allow_abbrev=False
        )
        module.add_arguments(command)
        command.add_argument("--json", action="store_true", help="print one JSON object")
        command.set_defaults(run=module.run, needs_hardware=name not in _WITHOUT_HARDWARE)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return the exit status."""
    if argv is None:
        _collect_garbage_rarely()
    words = list(sys.argv[1:] if argv is None else argv)
    # Being terminated then unwinds like Ctrl-C, and leaves no scratch file.
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        status = _answer(words)
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        print("eventsim: interrupted", file=sys.stderr)
        return INTERRUPTED
    except BrokenPipeError:
        # Python flushes stdout again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    finally:
        signal.signal(signal.SIGTERM, before)


def _collect_garbage_rarely() -> None:
    """Searching Numba's many objects for cycles would take a third of a short command."""
    gc.set_threshold(_ALLOCATIONS_A_COLLECTION)
    atexit.register(gc.freeze)


def _answer(words: list[str]) -> int:
    as_json = "--json" in words
    terminal = Terminal(None if as_json else sys.stdout)
    summary: dict[str, Any]
    try:
        parser = make_parser(words[:1] if words and words[0] in COMMANDS else COMMANDS)
        summary, passed = _run(parser.parse_args(words), terminal)
        status = SUCCESS if passed else CHECK_FAILED
    except EventsimError as error:
        message = fitted(str(error), terminal.options) if terminal.options else str(error)
        terminal.complain("error", message)
        summary, status = {"error": message}, BAD_INPUT
    if as_json:
        print(json.dumps(summary | {"warnings": terminal.warnings}, indent=2))
    return status


def _run(arguments: argparse.Namespace, terminal: Terminal) -> Outcome:
    terminal.options = vars(arguments)
    if arguments.needs_hardware:
        check_no_clash()
    try:
        # What libraries print must not get into the result.
        with redirect_stdout(sys.stderr), terminal.showing_warnings(), cocotb_explained():
            return arguments.run(arguments, terminal)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise EventsimError(f"{error}. Check the paths, permissions and free space.") from error
    except MemoryError as error:
        raise EventsimError("Out of memory. Use a smaller input or fewer jobs.") from error
