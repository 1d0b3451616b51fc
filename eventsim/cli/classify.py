"""Classify every beat of a recording."""

import os
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from dataclasses import replace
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
    parser.add_argument(
        "--names", type=Path, metavar="FILE", help="learn these families' classes: lines like 3,V"
    )
    parser.add_argument(
        "--save-model",
        type=Path,
        metavar="OUT.json",
        help="write the model with the families and names that it has learnt",
    )
    options.add_peaks(parser)
    options.add_energy(parser)


def run(arguments: Namespace, terminal: Terminal) -> Outcome:
    from eventsim.files import atomic_path
    from eventsim.jobs.classification import classify
    from eventsim.training.naming import need_families

    model, energy = options.read_model(arguments), options.read_energy(arguments)
    if arguments.save_model:
        need_families(model, "--save-model")
    recording = options.read_recording(arguments)
    targets = arguments.output, arguments.annotations, arguments.report, arguments.save_model
    options.refuse_to_overwrite_inputs(arguments, *targets)
    result = classify(
        recording,
        model,
        peaks=arguments.peaks,
        energy=energy,
        progress=terminal.progress,
        names=arguments.names,
    )
    internals = result.internals._replace(arguments=_arguments_to_repeat(arguments))
    result = replace(result, internals=internals)

    def save_model(path: Path) -> None:
        result.adapted_model.save(path)

    methods = result.write_csv, result.write_annotations, result.write_report, save_model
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


def _arguments_to_repeat(arguments: Namespace) -> tuple[str, ...]:
    """Those that decide the families. They go into a report, so files lose their folders."""
    record = Path(arguments.record)
    on_physionet = not record.is_absolute() and not os.path.isdir(record.parent)  # noqa: PTH112
    name = arguments.record if on_physionet else record.name
    words = [f"./{name}" if name.startswith("-") else name]
    for option in ("lead", "fs", "unit", "gain", "labels", "peaks", "model"):
        if (value := getattr(arguments, option)) is not None:
            words.append(
                f"--{option}={Path(value).name if option in ('labels', 'model') else value}"
            )
    return tuple(words)
