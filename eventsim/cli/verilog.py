"""Write a model as Verilog that stands alone, with memory images and the register map."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from eventsim.cli import options
from eventsim.cli.terminal import Outcome, Terminal


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="DIR", help="the folder to write"
    )
    options.add_model(parser)
    parser.add_argument(
        "--top",
        choices=("core", "axi", "uart"),
        default="core",
        help="core (default) takes beats; axi and uart are the whole monitor, and take raw samples",
    )
    options.add_target(parser)


def run(arguments: Namespace, terminal: Terminal) -> Outcome:
    from hdl import write_verilog

    model = options.read_model(arguments)
    terminal.progress("Writing Verilog", 0, None)
    files = write_verilog(arguments.output, model, top=arguments.top, target=arguments.target)
    for file in files:
        terminal.say(f"Wrote {file}")
    return Outcome({"files": list(map(str, files))})
