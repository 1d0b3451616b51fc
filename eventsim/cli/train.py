"""Train a model on the pool and a record's first five minutes.

With no RECORD, the pool alone teaches.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from eventsim.cli import options, tables
from eventsim.cli.terminal import Outcome, Terminal


def add_arguments(parser: ArgumentParser) -> None:
    options.add_recording(parser, optional=True)
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="MODEL", help="the file to write"
    )
    options.add_pool(parser)
    options.add_start(parser)
    options.add_profile(parser)
    options.add_seed(parser)
    options.add_peaks(parser, "annotated")


def run(arguments: Namespace, terminal: Terminal) -> Outcome:
    from eventsim.jobs.training import pool_for, train

    start = options.read_start(arguments)
    params = options.read_profile(arguments, start)
    recording = None if arguments.record is None else options.read_recording(arguments)
    options.refuse_to_overwrite_inputs(arguments, arguments.output)
    model = train(
        recording,
        profile=params,
        pool=arguments.pool or (None if start else pool_for(arguments.record)),
        seed=arguments.seed,
        start=start,
        peaks=arguments.peaks,
        progress=terminal.progress,
    )
    model.save(arguments.output)

    training = model.training
    if recording:
        tables.show_recording(terminal, recording)
        terminal.say(f"Patient's beats: {tables.by_class(training['patients'][-1]['beats'])}")
    if not start:
        records = len(training["pool"])
        terminal.say(f"Pool of {records} records: {tables.by_class(training['pool_beats'])}")
    terminal.say(f"Wrote {arguments.output}")
    return Outcome({"model": str(arguments.output), "training": training})
