"""Check the RTL in depth: a whole database, random cases, coverage, mutation and formal proofs."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable

from eventsim.cli import options
from eventsim.cli.terminal import Outcome, Terminal

_MOST = 10_000


def add_arguments(parser: ArgumentParser) -> None:
    checks = parser.add_subparsers(title="checks", metavar="CHECK", required=True)

    def add_check(name: str, check: Callable[[Namespace, Terminal], Outcome]) -> ArgumentParser:
        about = check.__doc__
        added = checks.add_parser(name, help=about, description=about, allow_abbrev=False)
        added.add_argument("--jobs", type=int, metavar="N", help="cores to use (default: all)")
        added.add_argument("--json", action="store_true", help="print one JSON object")
        added.set_defaults(check=check)
        return added

    database = add_check("database", _database)
    database.add_argument("folder", metavar="DIR", help="WFDB records, or a name such as mitdb")
    database.add_argument("--records", metavar="A,B", help="default: those that evaluate tests")
    options.add_pool(database)
    options.add_profile(database)
    options.add_seed(database)

    random = add_check("random", _random)
    options.add_seed(random)
    _add_count(random, "random cases, after the corners", 24)
    random.add_argument(
        "--case", action="append", default=[], help="only this corner or number; may be repeated"
    )
    random.add_argument(
        "--sim", choices=("verilator", "icarus"), help="default: the quicker for each case"
    )


def run(arguments: Namespace, terminal: Terminal) -> Outcome:
    return arguments.check(arguments, terminal)


def _add_count(parser: ArgumentParser, what: str, default: int) -> None:
    def count(text: str) -> int:
        if not text.isdecimal() or int(text) > _MOST:
            raise ArgumentTypeError(f"give a whole number from 0 to {_MOST:,}")
        return int(text)

    about = f"{what} (default: {default})"
    parser.add_argument("--count", type=count, default=default, metavar="N", help=about)


def _database(arguments: Namespace, terminal: Terminal) -> Outcome:
    """Run every beat of a database, and one patient's whole training, through the RTL."""
    from sim_tb.checks.database import check_database

    summary = check_database(
        arguments.folder,
        options.read_profile(arguments),
        pool=arguments.pool,
        records=arguments.records and [name.strip() for name in arguments.records.split(",")],
        seed=arguments.seed,
        jobs=arguments.jobs,
        progress=terminal.progress,
    )
    training = summary["training"]
    rows = [*summary["records"], training | {"record": f"training for {training['record']}"}]
    terminal.table(
        "The RTL against the golden model",
        ["Record", "Beats", "Cycles", "First mismatch"],
        [[row["record"], row["beats"], row["cycles"], row["mismatch"]] for row in rows],
    )
    terminal.say(
        f"{summary['mismatches']:,} mismatches in {summary['beats']:,} beats, of which "
        f"{summary['test_beats']:,} are test beats. It took {summary['seconds']:,.0f} s, at "
        f"{summary['cycles_per_second']:,.0f} cycles a second in each simulator."
    )
    return Outcome(summary, summary["passed"])


def _random(arguments: Namespace, terminal: Terminal) -> Outcome:
    """Play directed corners and random networks, with stalls and resets."""
    from sim_tb.checks.regression import check_random

    summary = check_random(
        arguments.seed,
        count=arguments.count,
        cases=arguments.case,
        simulator=arguments.sim,
        jobs=arguments.jobs,
        progress=terminal.progress,
    )
    _show_cases(terminal, summary["cases"])
    return Outcome(summary, summary["passed"])


def _show_cases(terminal: Terminal, cases: list[dict]) -> None:
    failed = [case for case in cases if case["mismatch"]]
    for case in failed:
        terminal.say(f"Case {case['case']} fails. {case['mismatch']}\n  Repeat: {case['command']}")
    beats = sum(case["beats"] for case in cases)
    terminal.say(f"{len(cases) - len(failed)} of {len(cases)} cases pass, in {beats:,} beats.")
