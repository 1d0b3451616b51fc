"""Check the RTL in depth: a whole database, random cases, coverage, mutation and formal proofs."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from pathlib import Path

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
    options.add_target(random)

    options.add_seed(add_check("coverage", _coverage))

    mutation = add_check("mutation", _mutation)
    options.add_seed(mutation)
    _add_count(mutation, "faults", 120)

    formal = add_check("formal", _formal)
    formal.add_argument(
        "--proof", action="append", default=[], help="only this proof; may be repeated"
    )
    formal.add_argument(
        "-o", dest="traces", type=Path, metavar="DIR", help="write the traces here, as VCD"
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
        target=arguments.target,
        jobs=arguments.jobs,
        progress=terminal.progress,
    )
    _show_cases(terminal, summary["cases"])
    return Outcome(summary, summary["passed"])


def _coverage(arguments: Namespace, terminal: Terminal) -> Outcome:
    """Measure the test plan's cover points, and the lines of each profile's Verilog."""
    from sim_tb.checks.coverage.measuring import check_coverage

    summary = check_coverage(arguments.seed, jobs=arguments.jobs, progress=terminal.progress)
    _show_cases(terminal, summary["cases"])
    missed = [name for name, hits in summary["points"].items() if not hits]
    terminal.table("Cover points", ["Point", "Hits"], summary["points"].items())
    terminal.say(f"Not hit: {', '.join(missed)}." if missed else "Every point is hit.")
    for profile, lines in summary["lines"].items():
        terminal.say(f"\n{profile}: {lines['percent']:.1f} % of {lines['lines']:,} lines.")
        for line in lines["missed"]:
            terminal.say(f"  {line['module']}, line {line['line']}: {line['text']}")
    return Outcome(summary, summary["passed"])


def _mutation(arguments: Namespace, terminal: Terminal) -> Outcome:
    """Inject seeded faults, and count those that the testbench catches."""
    from sim_tb.checks.mutation.campaign import check_mutation

    summary = check_mutation(
        arguments.seed, count=arguments.count, jobs=arguments.jobs, progress=terminal.progress
    )
    for mutant in summary["mutants"]:
        if mutant["outcome"] != "caught":
            terminal.say(f"{mutant['outcome']} in {mutant['network']}: {mutant['fault']}")
    terminal.table(
        "Faults by design",
        ["Design", "Caught", "Equivalent", "Survived"],
        [
            [name, score["caught"], score["equivalent"], score["survived"]]
            for name, score in summary["networks"].items()
        ],
    )
    terminal.say(
        "{caught} faults were caught, {equivalent} are proved equivalent and {survived} survived: "
        "{caught_percent:.1f} % of those not equivalent were caught, with a 95 % interval of "
        "{interval_percent[0]:.1f} to {interval_percent[1]:.1f} %.".format(**summary)
    )
    return Outcome(summary, summary["passed"])


def _formal(arguments: Namespace, terminal: Terminal) -> Outcome:
    """Prove the queues, the handshakes and the range of the weights, with SymbiYosys."""
    from sim_tb.checks.formal.proving import check_formal

    summary = check_formal(
        arguments.proof, traces=arguments.traces, jobs=arguments.jobs, progress=terminal.progress
    )
    for proof in summary["proofs"]:
        if not proof["proved"]:
            result = f"FAILS {', '.join(proof['failed'])}" if proof["failed"] else "UNDECIDED"
        elif proof["uncovered"]:
            result = f"NO TRACE for {', '.join(proof['uncovered'])}"
        else:
            result = f"proved (claims: {len(proof['claims'])}, covers: {len(proof['covers'])})"
        terminal.say(f"{proof['proof']}: {result}")
    return Outcome(summary, summary["passed"])


def _show_cases(terminal: Terminal, cases: list[dict]) -> None:
    failed = [case for case in cases if case["mismatch"]]
    for case in failed:
        terminal.say(f"Case {case['case']} fails. {case['mismatch']}\n  Repeat: {case['command']}")
    beats = sum(case["beats"] for case in cases)
    terminal.say(f"{len(cases) - len(failed)} of {len(cases)} cases pass, in {beats:,} beats.")
