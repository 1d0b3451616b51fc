"""Export a model's inference network to NIR.

The file is then read back, run on the first beats of RECORD, and compared with the golden model.
"""

import warnings
from argparse import ArgumentParser, Namespace
from pathlib import Path

from eventsim.cli import options, tables
from eventsim.cli.terminal import Outcome, Terminal
from eventsim.errors import EventsimError, EventsimWarning

_DEFAULT_BEATS = 200
_LEAST_AGREEMENT = 0.98


def add_arguments(parser: ArgumentParser) -> None:
    options.add_recording(parser, optional=True)
    parser.set_defaults(record="synthetic")
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="FILE.nir", help="the file to write"
    )
    options.add_model(parser)
    parser.add_argument(
        "--portable",
        action="store_true",
        help="use only Linear and LIF nodes, which snnTorch and Norse can import",
    )
    parser.add_argument(
        "--beats",
        type=int,
        default=_DEFAULT_BEATS,
        metavar="N",
        help="beats to compare (default: %(default)s)",
    )


def run(arguments: Namespace, terminal: Terminal) -> Outcome:
    from tempfile import TemporaryDirectory

    from eventsim.beats.record import choose_peaks, encode_record
    from eventsim.files import write_files
    from eventsim.outputs.nir_check import agreement
    from eventsim.outputs.nir_graph import import_nir, write_nir

    nir = import_nir()
    if arguments.beats < 1:
        raise EventsimError(f"Cannot compare {arguments.beats} beats. Choose 1 or more.")
    model, recording = options.read_model(arguments), options.read_recording(arguments)
    options.refuse_to_overwrite_inputs(arguments, arguments.output)
    terminal.progress("Running the exported graph", 0, None)
    peaks = choose_peaks(recording, None)
    levels = encode_record(recording, model.params, peaks, memory=model.families).levels
    if not len(levels):
        raise EventsimError(
            f"No beats were found in {recording.name} to check the export with. "
            "Name another recording, or none."
        )
    with TemporaryDirectory(prefix="eventsim-") as scratch:
        staged = Path(scratch, "network.nir")
        write_nir(staged, model, portable=arguments.portable)
        summary = agreement(nir.read(staged), model, levels[: arguments.beats])
        write_files({arguments.output: staged.read_bytes()})

    tables.show_recording(terminal, recording)
    if summary["spikes"]:
        terminal.table(
            f"Spikes in {summary['beats']:,} beats",
            ["Layer", "Golden model", "NIR graph", "Same tick and neuron"],
            [[layer, *counts.values()] for layer, counts in summary["spikes"].items()],
        )
    verdict = f"The class is the same in {summary['same_class']:,} of {summary['beats']:,} beats."
    terminal.say(f"{verdict}\n\nWrote {arguments.output}")
    if summary["same_class"] < _LEAST_AGREEMENT * summary["beats"]:
        caution = f"NIR cannot carry all of this network's arithmetic. {verdict}"
        warnings.warn(caution, EventsimWarning, stacklevel=2)
    source = {"record": recording.name, "synthetic": recording.synthetic}
    return Outcome({"file": str(arguments.output)} | source | summary)
