"""Compare the Verilog with the golden model, spike by spike, in cocotb."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from eventsim.cli import options, tables
from eventsim.cli.terminal import Outcome, Terminal


def add_arguments(parser: ArgumentParser) -> None:
    options.add_recording(parser)
    options.add_model(parser)
    options.add_simulation(parser)
    parser.add_argument(
        "--learn", action="store_true", help="show the beats again in each learning stage"
    )
    parser.add_argument(
        "--rtl", type=Path, metavar="DIR", help="take the Verilog from DIR as it stands"
    )
    options.add_report(parser)
    parser.add_argument(
        "--waveform",
        type=Path,
        default=Path("eventsim-out", "mismatch.vcd"),
        metavar="FILE",
        help="for the first beat that differs (default: %(default)s)",
    )
    options.add_peaks(parser)
    options.add_energy(parser)


def run(arguments: Namespace, terminal: Terminal) -> Outcome:
    from sim_tb import verify

    model, energy = options.read_named_model(arguments), options.read_energy(arguments)
    recording = options.read_recording(arguments)
    options.refuse_to_overwrite_inputs(arguments, arguments.report)
    result = verify(
        recording,
        model,
        learn=arguments.learn,
        rtl=arguments.rtl,
        waveform=arguments.waveform,
        peaks=arguments.peaks,
        energy=energy,
        progress=terminal.progress,
        **options.read_simulation(arguments),
    )
    summary = result.to_dict()
    tables.show_recording(terminal, recording)
    tables.show_verification(terminal, summary)
    if arguments.report:
        terminal.progress("Writing the report", 0, None)
        result.write_report(arguments.report)
        terminal.say(f"\nWrote {arguments.report}")
    return Outcome(summary, result.passed)
