"""Estimate the whole chip's energy, by playing a recording through its gates."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from eventsim.cli import options, tables
from eventsim.cli.terminal import Outcome, Terminal


def add_arguments(parser: ArgumentParser) -> None:
    options.add_recording(parser)
    options.add_model(parser)
    parser.add_argument("--seconds", type=float, metavar="S", help="of signal (default: 30)")
    parser.add_argument("--clock-hz", type=float, metavar="F", help="default: 32768")
    parser.add_argument(
        "--liberty",
        type=Path,
        metavar="DIR",
        help="IHP's Liberty files (default: PDK_ROOT, EVENTSIM_DATA, the cache, or a download)",
    )
    stage = parser.add_mutually_exclusive_group()
    stage.add_argument(
        "--stage",
        choices=("infer", "gain", "stdp", "reward"),
        help="the rule that learns meanwhile (default: infer, in which none does)",
    )
    stage.add_argument(
        "--learn",
        dest="stage",
        action="store_const",
        const="reward",
        help="teach each beat's label: the same as --stage reward",
    )
    options.add_report(parser)


def run(arguments: Namespace, terminal: Terminal) -> Outcome:
    from sim_tb import measure_power

    model, recording = options.read_model(arguments), options.read_recording(arguments)
    options.refuse_to_overwrite_inputs(arguments, arguments.report)
    settings = {name: getattr(arguments, name) for name in ("seconds", "clock_hz", "stage")}
    given = {name: value for name, value in settings.items() if value is not None}
    result = measure_power(
        recording, model, liberty=arguments.liberty, progress=terminal.progress, **given
    )
    summary = result.to_dict()
    tables.show_recording(terminal, recording)
    _show(terminal, summary)
    if arguments.report:
        terminal.progress("Writing the report", 0, None)
        result.write_report(arguments.report)
        terminal.say(f"\nWrote {arguments.report}")
    return Outcome(summary, result.passed)


def _show(terminal: Terminal, summary: tables.Summary) -> None:
    whole = {"area_mm2": summary["area_mm2"], **summary["kinds"]}
    whole["total"] = summary["total_uj_per_beat"]
    terminal.table(
        f"µJ a beat, on {summary['beats']:,} beats in {summary['seconds']:,.1f} s at "
        f"{summary['clock_hz']:,.0f} Hz, in the stage {summary['stage']}",
        ["Block", "Area, mm²", *map(str.capitalize, list(whole)[1:])],
        [
            [name.replace("_", " "), *(f"{block[column]:.4f}" for column in whole)]
            for name, block in {**summary["blocks"], "all": whole}.items()
        ],
    )
    terminal.say(
        f"Dynamic: {summary['dynamic_uj_per_beat']:.4f} µJ a beat, and "
        f"{summary['predicted_dynamic_uj_per_beat']:.4f} predicted from event counts\n"
        f"The paper's prices, for spikes alone: {summary['energy_uj_per_beat']:.4f} µJ a beat\n"
        f"Mean power: {summary['power_uw']:,.2f} µW. "
        f"An idle clock: {summary['idle_pj_per_clock']:.3f} pJ. "
        f"Lost samples: {summary['lost_samples']:,}"
    )
    tables.show_too_far(terminal, summary)
    terminal.say(f"An estimate before layout, assuming {'; '.join(summary['assumptions'])}.")
    if first := summary["first_mismatch"]:
        terminal.say(f"FAILED with {summary['mismatches']:,} mismatches. The first:")
        terminal.say(first["message"])
    else:
        terminal.say("The gates match the golden model in every peak, class, weight and count.")
