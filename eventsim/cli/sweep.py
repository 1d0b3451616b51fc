"""Evaluate a grid of parameters, and plot accuracy against energy.

A sweep that was stopped goes on where it left off when it is run again.
"""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from eventsim.cli import options, tables
from eventsim.cli.terminal import Outcome, Terminal

#: A larger sweep shows only its Pareto fronts.
_MOST_ROWS = 40
_TOO_FAR = "?"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE.toml", help="the data and the ranges")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help="default: eventsim-out/FILE"
    )
    options.add_workers(parser)
    options.add_energy(parser)


def run(arguments: Namespace, terminal: Terminal) -> Outcome:
    from eventsim.parallel import Workers
    from eventsim.sweep.grid import read_grid
    from eventsim.sweep.points import summaries
    from eventsim.sweep.report import PLOT, TABLE, write_report
    from eventsim.sweep.runner import run_sweep

    grid = read_grid(arguments.file)
    folder = arguments.output or Path("eventsim-out", arguments.file.stem)
    workers = Workers(arguments.jobs, arguments.scheduler)
    energy = options.read_energy(arguments)
    points, resumed = run_sweep(grid, folder, workers, energy, terminal.progress)
    write_report(points, folder)

    rows = summaries(points)
    shown = [row for row in rows if row["result"] and (row["fronts"] or len(rows) <= _MOST_ROWS)]
    terminal.say(f"{len(points):,} points, of which {resumed:,} were already done")
    terminal.table(
        f"Each point with its values of {', '.join(grid.axes)}",
        ["Point", "Values", *tables.HEADLINE, "Whole chip", "Cycles", "Memory bits", "Fronts"],
        [
            [
                row["point"],
                " ".join(map(json.dumps, row["changes"].values())),
                *tables.headline(row["result"]),
                _whole_chip(row["result"].get("whole_chip")),
                round(row["result"]["cycles_per_beat"] or 0),
                row["memory_bits"],
                " ".join(row["fronts"]),
            ]
            for row in shown
        ],
    )
    terminal.say(
        "Whole chip: µJ a beat, estimated before layout. "
        f"{_TOO_FAR} marks a network that is too far from those that the prices were fitted to."
    )
    terminal.say(f"\nWrote {folder / TABLE} and {folder / PLOT}")
    terminal.say(f"Use a point with --profile {folder / 'profiles' / 'POINT.json'}")
    files = {"table": str(folder / TABLE), "plot": str(folder / PLOT)}
    return Outcome({"points": rows, "resumed": resumed, **files})


def _whole_chip(estimate: tables.Summary | None) -> str | None:
    """A sweep may resume from results saved without one."""
    if estimate is None:
        return None
    return f"{estimate['total_uj_per_beat']:,.2f}{_TOO_FAR if estimate['too_far'] else ''}"
