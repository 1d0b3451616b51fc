"""Build a bitstream that holds a model's weights, and report its size and speed."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from eventsim.cli import options
from eventsim.cli.terminal import Outcome, Terminal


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


def run(arguments: Namespace, terminal: Terminal) -> Outcome:
    from hdl.synthesis.flow import synthesize, write_netlist
    from hdl.synthesis.routing import RESOURCES

    model = options.read_model(arguments)
    terminal.complain("note", "This takes a minute or two, and the tools' first run a few more.")
    if arguments.netlist:
        files = write_netlist(arguments.output, model, terminal.progress)
        terminal.say(f"Wrote {' and '.join(map(str, files))}")
        return Outcome({"files": list(map(str, files))})

    result = synthesize(arguments.output, model, board=arguments.board, progress=terminal.progress)
    summary = result.to_dict()
    rows = [(name, summary[key], result.available[key]) for key, name in RESOURCES.items()]
    terminal.table(f"The whole chip on the {result.board}", ["", "used", "of"], rows)
    if result.fmax_mhz is not None:
        terminal.say(f"\nFmax {result.fmax_mhz:g} MHz, for a clock of {result.clock_mhz:g} MHz")
    for problem in result.problems:
        terminal.complain("failed", f"{problem} Use a smaller network or another board.")
    if result.bitstream:
        terminal.say(f"Wrote {result.bitstream}")
    return Outcome(summary, result.passed)
