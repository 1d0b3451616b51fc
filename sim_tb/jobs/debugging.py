"""Help with a mismatch: the spikes around it side by side, and waveforms."""

import warnings
from pathlib import Path
from typing import Any, Literal

import numpy as np

from eventsim.errors import EventsimError, EventsimWarning
from eventsim.params.formats import Layer
from sim_tb.expected.findings import Findings
from sim_tb.jobs.plans import Plan
from sim_tb.simulators.runner import SimulatorName

WaveformBeats = range | Literal["auto", "mismatch"]
_ROWS_EACH_SIDE = 6


def spikes_around(findings: Findings) -> list[dict[str, Any]]:
    """The spikes just before and after the first that differs, and which side has each."""
    first = findings.mismatches[0] if findings.mismatches else None
    if first is None or first.layer is None or findings.raster is None:
        return []
    beat, rtl_trace = findings.raster
    golden, rtl = (_as_set(trace) for trace in (beat.trace, rtl_trace))
    spikes = sorted(golden | rtl)
    place = spikes.index((first.tick, Layer[first.layer.upper()], first.neuron))
    return [
        {"tick": spike[0], "layer": Layer(spike[1]).name.lower(), "neuron": spike[2]}
        | {"golden": spike in golden, "rtl": spike in rtl}
        for spike in spikes[max(place - _ROWS_EACH_SIDE, 0) : place + _ROWS_EACH_SIDE + 1]
    ]


def _as_set(trace: np.ndarray | None) -> set[tuple]:
    return set() if trace is None else set(map(tuple, trace.tolist()))


def beats_to_record(chosen: WaveformBeats, plan: Plan, findings: Findings) -> range:
    if isinstance(chosen, range):
        return chosen
    if findings.mismatches:
        begun = plan.beats_until(findings.mismatches[0].step)
        return range(max(begun - 1, 0), begun)
    return range(chosen == "auto")


def write_waveform(
    target: Path,
    plan: Plan,
    beats: range,
    findings: Findings,
    sources: list[Path],
    simulator: SimulatorName,
) -> Path | None:
    """Play again up to the end of `beats`."""
    try:
        plan.record(target, beats, sources, simulator)
    except EventsimError as error:
        if not findings.mismatches:
            raise
        # The mismatch is the news, and must still be told.
        warnings.warn(f"No waveform was written. {error}", EventsimWarning, stacklevel=3)
        return None
    return target
