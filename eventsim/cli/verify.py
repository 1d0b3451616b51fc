"""Compare the Verilog with the golden model, spike by spike, in cocotb."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from pathlib import Path

from eventsim.cli import options, tables
from eventsim.cli.terminal import Outcome, Terminal

_IF_IT_FAILS = Path("eventsim-out", "mismatch.vcd")


def add_arguments(parser: ArgumentParser) -> None:
    options.add_recording(parser)
    options.add_model(parser)
    options.add_top(parser)
    options.add_target(parser)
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
        default=_IF_IT_FAILS,
        metavar="FILE",
        help="a VCD of the first beat that differs, or else of the first beat "
        "(default: %(default)s, and only if one differs)",
    )
    parser.add_argument(
        "--waveform-beats",
        type=_beats,
        metavar="FIRST[-LAST]",
        help="put these beats in the waveform instead; they count from 0, on through the stages",
    )
    options.add_peaks(parser)
    options.add_energy(parser)


def _beats(text: str) -> range:
    ends = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", text)
    if not (ends and (beats := range(int(ends[1]), int(ends[2] or ends[1]) + 1))):
        raise ArgumentTypeError(f"{text!r} is not a beat such as 7, or a range such as 7-9")
    return beats


def run(arguments: Namespace, terminal: Terminal) -> Outcome:
    from sim_tb import verify

    model, energy = options.read_named_model(arguments), options.read_energy(arguments)
    recording = options.read_recording(arguments)
    options.refuse_to_overwrite_inputs(arguments, arguments.report, arguments.waveform)
    unasked = arguments.waveform is _IF_IT_FAILS
    result = verify(
        recording,
        model,
        learn=arguments.learn,
        rtl=arguments.rtl,
        top=arguments.top,
        target=arguments.target,
        waveform=arguments.waveform,
        waveform_beats=arguments.waveform_beats or ("mismatch" if unasked else "auto"),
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
