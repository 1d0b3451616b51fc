"""Build a bitstream that holds a model's weights, and report its size and speed."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from eventsim.cli import options, tables
from eventsim.cli.terminal import Outcome, Terminal
from eventsim.errors import EventsimError

_IF_IT_MISFITS = "Use a smaller network or another board."
_IF_IT_DIFFERS = "If `eventsim verify --top uart` passes, try other versions of the tools."


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="DIR", help="the folder to write"
    )
    options.add_model(parser)
    target = parser.add_mutually_exclusive_group(required=True)
    target.add_argument(
        "--board", help="icebreaker, ulx3s (its 12F), ulx3s-25f, ulx3s-45f or ulx3s-85f"
    )
    target.add_argument(
        "--netlist",
        action="store_true",
        help="write the core alone as iCE40 cells instead, for `verify --rtl DIR`",
    )
    options.add_playing(
        parser,
        "--verify",
        nargs="?",
        const="mitdb/208",
        help="play a recording (default: %(const)s) through the placed and routed netlist",
    )


def run(arguments: Namespace, terminal: Terminal) -> Outcome:
    from hdl.synthesis.flow import synthesize, write_netlist
    from hdl.synthesis.routing import RESOURCES

    model = options.read_model(arguments)
    if arguments.netlist and arguments.record:
        raise EventsimError("--verify is for a --board. Check a --netlist with `verify --rtl DIR`.")
    check = None
    if played := options.read_playing(arguments, "--verify"):
        from sim_tb.jobs.routed import RoutedCheck

        check = RoutedCheck(
            model=model, board=arguments.board, progress=terminal.progress, **played
        )
    terminal.complain("note", "This takes a minute or two, and the tools' first run a few more.")
    if arguments.netlist:
        files = write_netlist(arguments.output, model, terminal.progress)
        terminal.say(f"Wrote {' and '.join(map(str, files))}")
        return Outcome({"files": list(map(str, files))})

    result = synthesize(
        arguments.output, model, board=arguments.board, progress=terminal.progress, check=check
    )
    verified = check.summary if check else None
    summary = result.to_dict() | {"verify": verified}
    rows = [(name, summary[key], result.available[key]) for key, name in RESOURCES.items()]
    terminal.table(f"The whole chip on the {result.board}", ["", "used", "of"], rows)
    if result.fmax_mhz is not None:
        terminal.say(f"\nFmax {result.fmax_mhz:g} MHz, for a clock of {result.clock_mhz:g} MHz")
    for problem in result.problems:
        terminal.complain("failed", f"{problem} {_IF_IT_DIFFERS if verified else _IF_IT_MISFITS}")
    if verified and result.passed:
        beats = tables.by_class(verified["stages"])
        terminal.say(f"The routed netlist agrees on these beats of {verified['record']}: {beats}")
    if result.bitstream:
        terminal.say(f"Wrote {result.bitstream}")
    return Outcome(summary, result.passed)
