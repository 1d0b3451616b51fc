"""Score a network on a database of annotated records.

Each record's model learns from the pool and the first five minutes, and is tested on the rest.
"""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from eventsim.cli import options, tables
from eventsim.cli.terminal import Outcome, Terminal
from eventsim.errors import EventsimError
from eventsim.params.ecg import CLASSES


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "folder", metavar="DIR", help="a folder of WFDB records, or a PhysioNet name such as mitdb"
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
        energy=options.read_energy(arguments),
        jobs=arguments.jobs,
        scheduler=arguments.scheduler,
        progress=terminal.progress,
    )
    evaluation = score(profile=params, predictions=arguments.predictions)
    summary = evaluation.to_dict()
    _show(terminal, summary)
    if arguments.report:
        terminal.progress("Writing the report", 0, None)
        evaluation.write_report(arguments.report)
        terminal.say(f"\nWrote {arguments.report}")
    if arguments.ablate:
        from eventsim.params.ablations import ablations

        variants = ablations(params).items()
        summary["ablations"] = {name: score(profile=each).summary() for name, each in variants}
        rows = {"whole network": summary} | summary["ablations"]
        terminal.table(
            "Ablations",
            ["", *tables.HEADLINE],
            [[name, *tables.headline(row)] for name, row in rows.items()],
        )
    return Outcome(summary)


def _protect_inputs(arguments: Namespace) -> None:
    """A file of any record under test or in the pool lies beside a header of the same name."""
    header = arguments.report.with_suffix(".hea")
    record = str(header) if header.is_file() else None
    options.refuse_to_overwrite_inputs(
        Namespace(record=record, **vars(arguments)), arguments.report
    )


def _show(terminal: Terminal, summary: tables.Summary) -> None:
    records, seeds = summary["records"], summary["seeds"]
    which = f"seed {seeds[0]}" if len(seeds) == 1 else f"means of {len(seeds)} seeds"
    found = "detected" if summary["peaks"] == "detect" else "annotated"
    terminal.say(f"{len(records)} records from 5:00 on, {found} peaks, {which}")
    terminal.table(
        "By record",
        ["Record", "Beats", "V", "S", *tables.HEADLINE],
        [
            [name, row["beats"], _count(row, "V"), _count(row, "S"), *tables.headline(row)]
            for name, row in records.items()
        ],
    )
    tables.show_score(terminal, summary)
    tables.show_cost(terminal, summary)
    if len(seeds) > 1:
        rows = {"mean": summary, **summary["range"]}
        terminal.table(
            "Over the seeds",
            ["", *tables.HEADLINE],
            [[name, *tables.headline(row)] for name, row in rows.items()],
        )


def _count(score: tables.Summary, name: str) -> int:
    row = CLASSES.index(name)
    return round(sum(score["confusion"][row]) + score["missed_beats"][row])
