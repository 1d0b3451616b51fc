"""Stream a recording through a board or the simulated chip, and check the chip's answers."""

from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from eventsim.cli import options, tables
from eventsim.cli.terminal import Outcome, Terminal

_MOST_REQUESTS_SHOWN = 6


def add_arguments(parser: ArgumentParser) -> None:
    options.add_recording(parser)
    chip = parser.add_mutually_exclusive_group(required=True)
    chip.add_argument("--port", metavar="DEVICE", help="the board's serial port")
    chip.add_argument("--simulate", action="store_true", help="simulate the chip with Verilator")
    parser.add_argument("--baud", type=int, help="of the port (default: that of `synth`'s boards)")
    options.add_model(parser)
    parser.add_argument("--seconds", type=float, metavar="S", help="stop after this much signal")
    parser.add_argument(
        "--learn", action="store_true", help="teach the chip the first five minutes' labels"
    )
    parser.add_argument("-o", "--output", type=Path, metavar="OUT.csv", help="write a row a beat")
    parser.add_argument(
        "--dump", type=Path, metavar="MODEL", help="write what the chip has learnt as a model"
    )


def run(arguments: Namespace, terminal: Terminal) -> Outcome:
    from eventsim.files import atomic_path
    from sim_tb import stream

    model, recording = options.read_named_model(arguments), options.read_recording(arguments)
    options.refuse_to_overwrite_inputs(arguments, arguments.output, arguments.dump)
    baud = {} if arguments.baud is None else {"baud": arguments.baud}
    with ExitStack() as together:
        table, dump = (
            target and together.enter_context(atomic_path(target))
            for target in (arguments.output, arguments.dump)
        )
        # A place that cannot be written is refused before the stream, which may take long.
        for scratch in filter(None, (table, dump)):
            scratch.touch()
        result = stream(
            recording,
            model,
            port=arguments.port,
            learn=arguments.learn,
            seconds=arguments.seconds,
            progress=terminal.progress,
            **baud,
        )
        if table:
            result.write_csv(table)
        if dump:
            result.model.save(dump)

    summary = result.to_dict()
    tables.show_recording(terminal, result.recording)
    _show(terminal, summary)
    if written := [str(path) for path in (arguments.output, arguments.dump) if path]:
        terminal.say(f"Wrote {' and '.join(written)}")
    return Outcome(summary, result.passed)


def _show(terminal: Terminal, summary: dict[str, Any]) -> None:
    terminal.say(f"{summary['beats']:,} beats: {tables.by_class(summary['classes'])}")
    if any(summary["taught"].values()):
        terminal.say(f"Taught, and so not scored: {tables.by_class(summary['taught'])}")
    if summary["families"]:
        _show_families(terminal, summary["families"])
    if summary["score"] and summary["score"]["beats"]:
        tables.show_score(terminal, summary["score"])
    rows = [
        [name.replace("_", " ").capitalize(), summary["golden"].get(name), count]
        for name, count in (summary["chip"] | summary["link"]).items()
    ]
    chip = "Simulated chip" if summary["simulated"] else "Chip"
    terminal.table("Counters", ["", "Golden model", chip], rows)
    if first := summary["first_mismatch"]:
        terminal.say(f"FAILED with {summary['mismatches']:,} mismatches. The first:")
        terminal.say(first["message"])
    else:
        family = "family, " if summary["families"] else ""
        terminal.say(f"No mismatch in any peak, class, {family}counter or weight.")


def _show_families(terminal: Terminal, families: dict[str, Any]) -> None:
    requests = families["requests"]
    terminal.say(
        f"Families founded: {families['founded']:,}. "
        f"Beats of the normal family: {families['normal_beats']:,}. "
        f"Labels asked for: {len(requests):,}."
    )
    rows = []
    for neuron, beats in families["beats_by_neuron"].items():
        asked = [str(request["sample"]) for request in requests if request["neuron"] == int(neuron)]
        more = " ..." * (len(asked) > _MOST_REQUESTS_SHOWN)
        rows.append([neuron, beats, " ".join(asked[:_MOST_REQUESTS_SHOWN]) + more or None])
    if rows:
        terminal.table("Families", ["Neuron", "Beats", "Asked at sample"], rows)
