"""Classify every beat of a recording."""

from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from pathlib import Path

from eventsim.cli import options, tables
from eventsim.cli.terminal import Outcome, Terminal


def add_arguments(parser: ArgumentParser) -> None:
    options.add_recording(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="OUT.csv", help="write a row a beat")
    parser.add_argument(
        "--annotations", type=Path, metavar="FILE", help="write a WFDB annotation file"
    )
    options.add_report(parser)
    options.add_model(parser)
    options.add_peaks(parser)
    options.add_energy(parser)


def run(arguments: Namespace, terminal: Terminal) -> Outcome:
    from eventsim.files import atomic_path
    from eventsim.jobs.classification import classify

    model, energy = options.read_model(arguments), options.read_energy(arguments)
    recording = options.read_recording(arguments)
    targets = arguments.output, arguments.annotations, arguments.report
    options.refuse_to_overwrite_inputs(arguments, *targets)
    result = classify(
        recording, model, peaks=arguments.peaks, energy=energy, progress=terminal.progress
    )
    methods = result.write_csv, result.write_annotations, result.write_report
    writers = {target: write for target, write in zip(targets, methods, strict=True) if target}
    with ExitStack() as together:
        for target, write in writers.items():
            write(together.enter_context(atomic_path(target)))

    summary = result.to_dict()
    tables.show_recording(terminal, recording)
    tables.show_classification(terminal, summary)
    if writers:
        terminal.say(f"\nWrote {' and '.join(map(str, writers))}")
    return Outcome(summary)
