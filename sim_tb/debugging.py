"""Help with a mismatch: the spikes around it side by side, and a waveform of its beat."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from eventsim.errors import EventsimError, EventsimWarning
from eventsim.params.formats import Layer
from sim_tb.playing import play
from sim_tb.scoreboard import Findings
from sim_tb.script import Beat, Script
from sim_tb.simulators import Simulator

_ROWS_EACH_SIDE = 6


def spikes_around(findings: Findings) -> list[dict[str, Any]]:
    """The spikes just before and after the first that differs, and which side has each."""
    first = findings.mismatches[0] if findings.mismatches else None
    if first is None or first.layer is None or findings.exhibit is None:
        return []
    beat, rtl_trace = findings.exhibit
    golden, rtl = (_as_set(trace) for trace in (beat.trace, rtl_trace))
    spikes = sorted(golden | rtl)
    place = spikes.index((first.tick, Layer[first.layer.upper()], first.neuron))
    return [
        {"tick": spike[0], "layer": Layer(spike[1]).name.lower(), "neuron": spike[2]}
        | {"golden": spike in golden, "rtl": spike in rtl}
        for spike in spikes[max(place - _ROWS_EACH_SIDE, 0) : place + _ROWS_EACH_SIDE + 1]
    ]


def _as_set(trace: np.ndarray | None) -> set[tuple[Any, ...]]:
    return set() if trace is None else set(map(tuple, trace.tolist()))


def write_waveform(
    target: Path, script: Script, findings: Findings, sources: list[Path], simulator: Simulator
) -> bool:
    """Play the script again up to the first mismatch. False if there is no beat to show."""
    steps = script.steps[: findings.mismatches[0].step + 1]
    while steps and not isinstance(steps[-1], Beat):
        steps.pop()
    if not steps:
        return False
    try:
        play(replace(script, steps=steps), sources, simulator, vcd=target)
    except EventsimError as error:  # The mismatch is the news, and must still be told.
        warnings.warn(f"No waveform was written. {error}", EventsimWarning, stacklevel=3)
        return False
    return True
