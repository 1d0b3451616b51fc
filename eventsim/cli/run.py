"""Do the main job: train, classify, write Verilog, and verify it.

With no RECORD, a built-in synthetic patient is used, and nothing is downloaded.
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from eventsim.cli import options, tables
from eventsim.cli.terminal import Outcome, Terminal


def add_arguments(parser: ArgumentParser) -> None:
    options.add_recording(parser, optional=True)
    parser.set_defaults(record="synthetic")
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        metavar="DIR",
        help="the folder to write (default: eventsim-out/RECORD)",
    )
    options.add_pool(parser)
    options.add_profile(parser)
    options.add_seed(parser)
    options.add_peaks(parser)
    options.add_simulation(parser)
    options.add_energy(parser)


def run(arguments: Namespace, terminal: Terminal) -> Outcome:
    import sim_tb
    from eventsim.jobs.training import pool_for

    params, energy = options.read_profile(arguments), options.read_energy(arguments)
    recording = options.read_recording(arguments)
    folder = arguments.output or Path("eventsim-out", recording.name)
    report = folder / "report.html"
    options.refuse_to_overwrite_inputs(
        arguments, folder / "model.json", folder / "beats.csv", report
    )
    tables.show_recording(terminal, recording)
    result = sim_tb.run(
        folder,
        recording,
        profile=params,
        pool=arguments.pool or (pool_for(arguments.record) if recording.annotations else None),
        seed=arguments.seed,
        peaks=arguments.peaks,
        energy=energy,
        progress=terminal.progress,
        **options.read_simulation(arguments),
    )
    summary = result.to_dict()
    tables.show_classification(terminal, summary)
    tables.show_verification(terminal, summary["verify"])
    terminal.say(f"\nWrote {len(result.files)} files in {folder}. Open {report} in a browser.")
    return Outcome(summary, result.verification.passed)
