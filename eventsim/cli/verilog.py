"""Write a model as Verilog that stands alone, with memory images and the register map."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path

from eventsim.cli import options
from eventsim.cli.terminal import Outcome, Terminal


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="DIR", help="the folder to write"
    )
    options.add_model(parser)
    options.add_top(parser)
    options.add_target(parser)
    options.add_playing(
        parser, "--testbench", help="add a self-checking testbench that plays this recording"
    )


def run(arguments: Namespace, terminal: Terminal) -> Outcome:
    import hdl
    import sim_tb

    model, played = options.read_model(arguments), options.read_playing(arguments, "--testbench")
    write: Callable[..., list[Path]] = sim_tb.write_testbench if played else hdl.write_verilog
    terminal.progress("Writing Verilog", 0, None)
    files = write(
        arguments.output, model=model, top=arguments.top, target=arguments.target, **played
    )
    for file in files:
        terminal.say(f"Wrote {file}")
    return Outcome({"files": list(map(str, files))})
