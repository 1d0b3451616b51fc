"""The summaries that several commands show, drawn from the same data as their JSON."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from eventsim.cli.terminal import Terminal
from eventsim.params.ecg import CLASSES

if TYPE_CHECKING:
    from eventsim.recording import Recording

Summary = Mapping[str, Any]
_STRETCHES_SHOWN = 10
_RUNS_SHOWN, _FAMILIES_SHOWN = 3, 12
_SIDES = ("golden", "rtl")
HEADLINE = ("Accuracy", "VEB acc.", "VEB F1", "SVEB F1", "SVEB F1 EC57", "F F1", "µJ a beat")


def clock(seconds: float) -> str:
    minutes, tenths = divmod(round(seconds * 10), 600)
    return f"{minutes // 60}:{minutes % 60:02}:{tenths / 10:04.1f}"


def microjoules(value: float | None) -> str | None:
    return None if value is None else f"{value:.4f}"


def by_class(counts: Mapping[str, int]) -> str:
    return ", ".join(f"{name} {count:,}" for name, count in counts.items())


def headline(summary: Summary) -> list[object]:
    """The columns of HEADLINE."""
    veb, sveb, energy = summary["veb"], summary["sveb"], summary["energy_uj_per_beat"]
    # A sweep may resume from results saved without these.
    newer = [summary.get(key, {}).get("f1") for key in ("sveb_ec57", "f")]
    return [
        summary["accuracy"],
        veb["accuracy"],
        veb["f1"],
        sveb["f1"],
        *newer,
        microjoules(energy),
    ]


def show_recording(terminal: Terminal, recording: Recording) -> None:
    made_up = " (a synthetic patient, not a real ECG)" if recording.synthetic else ""
    terminal.say(
        f"{recording.name}{made_up}: lead {recording.lead}, {recording.rate_hz:g} Hz, "
        f"{recording.unit}, {clock(recording.duration_s)} long"
    )


def show_score(terminal: Terminal, score: Summary) -> None:
    """`score` is from `Score.to_dict`."""
    rows = [[name, *row] for name, row in zip(CLASSES, score["confusion"], strict=True)]
    headings = ["", *CLASSES]
    if any(score["missed_beats"]) or any(score["false_beats"]):
        headings.append("Missed")
        rows = [[*row, missed] for row, missed in zip(rows, score["missed_beats"], strict=True)]
        rows.append(["No beat", *score["false_beats"], None])
    terminal.table(f"{score['beats']:,} reference beats (rows) by class given", headings, rows)
    figures = list(score["veb"])
    terminal.table(
        "Score in percent",
        ["", *map(str.capitalize, figures)],
        [
            ["VEB", *score["veb"].values()],
            ["SVEB", *score["sveb"].values()],
            ["SVEB EC57", *score["sveb_ec57"].values()],
            ["F", *score["f"].values()],
            ["Five classes", score["accuracy"], *[""] * len(figures[1:])],
        ],
    )
    if score["real_called_q"] is not None:
        terminal.say(f"Real N, S and V beats called Q: {score['real_called_q']:.2f} %")


def show_cost(terminal: Terminal, cost: Summary) -> None:
    """`cost` is from `Cost.to_dict`."""
    terminal.table(
        "Events and modelled energy of a mean beat",
        ["Layer", "Spikes", "Synaptic events", "µJ"],
        [
            [
                name,
                layer["spikes_per_beat"],
                layer["synaptic_events_per_beat"],
                microjoules(layer["energy_uj_per_beat"]),
            ]
            for name, layer in {**cost["layers"], "all": cost}.items()
            if layer["spikes_per_beat"] or layer is cost
        ],
    )
    if cost["cycles_per_beat"] is not None:
        terminal.say(
            f"Not priced: {cost['cycles_per_beat']:,.0f} clock cycles and "
            f"{cost['memory_accesses_per_beat']:,.0f} memory accesses a beat"
        )
    if chip := cost["whole_chip"]:
        terminal.say(
            f"The whole chip, estimated before layout: {chip['total_uj_per_beat']:,.2f} µJ a beat, "
            f"of which {chip['dynamic_uj_per_beat']:,.3f} is switching and the rest leakage"
        )
        show_too_far(terminal, chip)


def show_too_far(terminal: Terminal, estimate: Summary) -> None:
    if reasons := estimate["too_far"]:
        terminal.say(
            f"This network is too far from {estimate['fitted_to']} for its fitted prices to hold "
            f"({'; '.join(reasons)}). Trust only what `eventsim power` measures."
        )


def show_classification(terminal: Terminal, summary: Summary) -> None:
    """`summary` is from `Classification.to_dict`."""
    found = "detected" if summary["peaks"] == "detect" else "annotated"
    terminal.say(f"{summary['beats']:,} {found} beats: {by_class(summary['classes'])}")
    for stretch in summary["unreadable"][:_STRETCHES_SHOWN]:
        start, stop = clock(stretch["start_s"]), clock(stretch["stop_s"])
        terminal.say(f"Unreadable from {start} to {stop}: {stretch['reason']}")
    if more := summary["unreadable"][_STRETCHES_SHOWN:]:
        terminal.say(f"--json lists {len(more):,} more unreadable stretches.")
    if summary["beats"]:
        _show_ectopy(terminal, summary)
    if summary["beats"] and summary["families"]:
        _show_families(terminal, summary["families"])
    score = summary["score"]
    if score and score["from_s"]:
        terminal.say("The model learnt from the first five minutes, so they are not scored.")
    if score and score["beats"]:
        show_score(terminal, score)
    if summary["beats"]:
        show_cost(terminal, summary)


def _show_ectopy(terminal: Terminal, summary: Summary) -> None:
    burden = summary["burden"]
    if burden["ectopic"] is not None:
        parts = ", ".join(f"{letter} {burden[letter]:.2f} %" for letter in "SVF")
        terminal.say(f"Ectopic burden: {burden['ectopic']:.2f} % of the beats not Q ({parts})")
    terminal.say(f"Couplets: {by_class(summary['couplets'])}")
    for title, key in {"Runs of V": "v_runs", "Stretches of Q": "q_stretches"}.items():
        runs = summary[key]
        extent = f", with {runs['beats']:,} beats in {runs['seconds']:,.1f} s. The longest:"
        terminal.say(f"{title}: {runs['count']:,}{extent if runs['count'] else ''}")
        for run in runs["longest"][:_RUNS_SHOWN]:
            terminal.say(
                f"  {clock(run['start_s'])} to {clock(run['stop_s'])}, "
                f"{run['beats']:,} beats at {run['per_minute']:.0f} a minute"
            )


def _show_families(terminal: Terminal, families: Summary) -> None:
    shown, rest = families["largest"][:_FAMILIES_SHOWN], families["largest"][_FAMILIES_SHOWN:]
    rows = [
        [
            f"{each['family']}{' (normal)' * each['normal']}",
            each["beats"],
            *each["classes"].values(),
            clock(each["first_s"]),
            clock(each["last_s"]),
            each["name"],
        ]
        for each in shown
    ]
    if more := families["count"] - len(shown):
        others = [*rest, families["others"]]
        counts = [sum(each["classes"][letter] for each in others) for letter in CLASSES]
        rows.append([f"{more:,} more", sum(counts), *counts, None, None, None])
    terminal.table("Beat families", ["Family", "Beats", *CLASSES, "First", "Last", "Name"], rows)


def show_verification(terminal: Terminal, summary: Summary) -> None:
    """`summary` is from `Verification.to_dict`."""
    golden, rtl, testbench = summary["golden"], summary["rtl"], summary["testbench"]
    energy = "energy_uj_per_beat"
    rows = [
        [name.replace("_", " ").capitalize(), golden[name], rtl[name], testbench.get(name)]
        for name in golden
        if name != energy
    ]
    rows.append(["Modelled µJ a beat", microjoules(golden[energy]), microjoules(rtl[energy]), None])
    stages = {stage: beats for stage, beats in summary["stages"].items() if beats}
    terminal.table(
        f"Beats simulated in {summary['simulator'].capitalize()}: {by_class(stages) or 'none'}",
        ["", "Golden model", "RTL counters", "Testbench"],
        rows,
    )
    if first := summary["first_mismatch"]:
        terminal.say(f"FAILED with {summary['mismatches']:,} mismatches. The first:")
        terminal.say(first["message"])
        _show_spikes(terminal, first["spikes"])
    else:
        seen = "spike" if summary["top"] == "core" else "peak"
        terminal.say(f"No mismatch in any {seen}, class, weight or count.")
    if summary["waveform"]:
        terminal.say(f"The waveform is in {summary['waveform']}")


def _show_spikes(terminal: Terminal, spikes: list[Summary]) -> None:
    rows = [
        [
            spike["tick"],
            *(f"{spike['layer']} {spike['neuron']}" if spike[side] else "" for side in _SIDES),
            "" if spike["golden"] == spike["rtl"] else "differs",
        ]
        for spike in spikes
    ]
    if rows:
        terminal.table("The spikes around it", ["Tick", "Golden model", "RTL", ""], rows)
