"""Score a network on a database of annotated records.

Each record's model learns from the pool and the first five minutes, and is tested on the rest.
With --new-user, a model that has no label of the record is tested from the first beat.
"""

import re
import warnings
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from eventsim.cli import evaluation_tables, options
from eventsim.cli.terminal import Outcome, Terminal
from eventsim.errors import EventsimError, EventsimWarning


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder",
        metavar="DIR",
        help="a folder of WFDB records, a PhysioNet name such as mitdb, or `noise`",
    )
    parser.add_argument(
        "--records",
        type=lambda text: text.replace(",", " ").split(),
        metavar="A,B",
        help="default: mitdb's 200-234 less 217, or all of another database",
    )
    parser.add_argument("--lead", help="of the test records, by name or position")
    options.add_pool(parser)
    options.add_start(parser)
    options.add_profile(parser)
    parser.add_argument(
        "--seed",
        "--seeds",
        type=_seeds,
        default=[0],
        metavar="SEEDS",
        help="one, a list or a range such as 0-4, for a mean and range (default: 0)",
    )
    options.add_peaks(parser, "annotated")
    parser.add_argument("--no-patient-labels", action="store_true", help="use the pool alone")
    parser.add_argument(
        "--new-user",
        action="store_true",
        help="no labels, detected peaks, from the first beat; by default with the shipped model",
    )
    parser.add_argument(
        "--strips",
        type=float,
        metavar="SECONDS",
        help="cut each record into strips that start from reset (implies --new-user)",
    )
    parser.add_argument(
        "--ask",
        type=int,
        metavar="N",
        help="answer up to N requests for a label in each record, and use no other label",
    )
    parser.add_argument(
        "--folds",
        type=int,
        metavar="K",
        help="cross-validate: train K models, each without the patients that it is tested on",
    )
    parser.add_argument("--noise", metavar="KIND", help="add nstdb's em, bw or ma after 5:00")
    parser.add_argument("--snr", type=float, metavar="DB", help="of that noise")
    parser.add_argument("--ablate", action="store_true", help="also score the network less a part")
    parser.add_argument("--predictions", type=Path, metavar="OUT", help="write OUT/<record>.csv")
    options.add_report(parser)
    options.add_workers(parser)
    options.add_energy(parser)


def _seeds(text: str) -> Sequence[int]:
    if ends := re.fullmatch(r"(\d{1,10})-(\d{1,10})", text):
        return range(int(ends[1]), int(ends[2]) + 1)
    if re.fullmatch(r"\d{1,10}(, ?\d{1,10})*", text):
        return [int(seed) for seed in text.split(",")]
    raise ArgumentTypeError(f"{text!r} is not like 3, 0,2,7 or 0-4")


def run(arguments: Namespace, terminal: Terminal) -> Outcome:
    from eventsim.jobs.evaluation import evaluate

    start = options.read_start(arguments)
    params = options.read_profile(arguments, start)
    if arguments.ablate and start:
        raise EventsimError("An ablation is trained afresh. Give --ablate or --from.")
    if arguments.peaks == "annotated" and (arguments.new_user or arguments.strips is not None):
        raise EventsimError("A new user has no annotated peaks. Leave out --peaks.")
    if arguments.report:
        _protect_inputs(arguments)
    score = partial(
        evaluate,
        arguments.folder,
        pool=arguments.pool,
        records=arguments.records,
        lead=arguments.lead,
        seed=arguments.seed,
        peaks=arguments.peaks,
        patient_labels=not arguments.no_patient_labels,
        start=start,
        noise=arguments.noise,
        snr_db=arguments.snr,
        new_user=arguments.new_user,
        strips_s=arguments.strips,
        folds=arguments.folds,
        ask=arguments.ask,
        energy=options.read_energy(arguments),
        jobs=arguments.jobs,
        scheduler=arguments.scheduler,
        progress=terminal.progress,
    )
    # Without a network of their own choosing, a new user gets the shipped model.
    chosen = arguments.profile is not None or arguments.set or arguments.ablate
    evaluation = score(profile=params if chosen else None, predictions=arguments.predictions)
    if arguments.peaks == "annotated" and evaluation.new_user:
        message = f"{arguments.folder} has no annotated peaks, so they were detected."
        warnings.warn(message, EventsimWarning, stacklevel=1)
    summary = evaluation.to_dict()
    evaluation_tables.show(terminal, summary)
    if arguments.report:
        terminal.progress("Writing the report", 0, None)
        evaluation.write_report(arguments.report)
        terminal.say(f"\nWrote {arguments.report}")
    if arguments.ablate:
        from eventsim.params.ablations import ablations

        variants = ablations(params).items()
        summary["ablations"] = {name: score(profile=each).summary() for name, each in variants}
        rows = {"whole network": summary} | summary["ablations"]
        evaluation_tables.compare(terminal, "Ablations", rows)
    return Outcome(summary)


def _protect_inputs(arguments: Namespace) -> None:
    """A file of any record under test or in the pool lies beside a header of the same name."""
    header = arguments.report.with_suffix(".hea")
    record = str(header) if header.is_file() else None
    if arguments.report.name.lower() == "reference.csv" and arguments.report.is_file():
        raise EventsimError(f"{arguments.report} holds labels, and would be lost. Name another.")
    options.refuse_to_overwrite_inputs(
        Namespace(record=record, **vars(arguments)), arguments.report
    )
