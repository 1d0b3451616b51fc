"""Measuring the whole chip's energy on a recording."""

import warnings
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from eventsim.beats.record import encode_record
from eventsim.errors import EventsimError, EventsimWarning
from eventsim.jobs.classification import classify_in_chunks
from eventsim.model.model import Model, as_model
from eventsim.params.ecg import CHIP_RATE_HZ
from eventsim.params.formats import Stage
from eventsim.progress import Progress, quiet
from eventsim.recording import Recording
from eventsim.recording.lookup import Record, open_record
from eventsim.recording.recording import annotations_of
from eventsim.score.chip_energy import CLOCK_HZ, chip_prices
from eventsim.score.energy import EnergyModel
from eventsim.spikes.monitor import COUNT_NAMES
from hdl.asic.library.cells import SLEW_NS
from hdl.asic.library.files import find_files
from hdl.asic.library.sg13g2 import read_library
from hdl.asic.netlist import SINKS_A_BUFFER, Netlist, Role
from hdl.asic.rtl.memories import MOST_REGISTER_WORDS
from sim_tb.expected.recording_script import stages_of
from sim_tb.expected.stimulus import beginning
from sim_tb.power.chip import BLOCKS, block_of, mapped_chip
from sim_tb.power.gates.prices import WIRE_PF_A_SINK
from sim_tb.power.playing import Played, play

DEFAULT_SECONDS, MAX_SECONDS = 30, 3600
#: The chip takes a sample in every other clock at best.
MIN_CLOCK_HZ, MAX_CLOCK_HZ = 2 * CHIP_RATE_HZ, 100_000_000
KINDS = ("logic", "clock", "memory", "leakage")


@dataclass(frozen=True, eq=False, kw_only=True)
class Power:
    """What the mapped chip spent on a recording. It is an estimate before layout."""

    #: As far as it was played.
    recording: Recording
    model: Model = field(repr=False)
    _stage: Stage = field(repr=False)
    _netlist: Netlist = field(repr=False)
    _played: Played = field(repr=False)

    @property
    def passed(self) -> bool:
        return not self.mismatches

    @property
    def mismatches(self) -> list[str]:
        """Where the gates and the golden model differ, in sentences."""
        return self._played.mismatches

    def to_dict(self) -> dict[str, Any]:
        """What `eventsim power --json` prints."""
        played, blocks, prices = self._played, self._blocks(), chip_prices(self.model.params)
        beats = played.counts["beats"]
        kinds = {kind: sum(block[kind] for block in blocks.values()) for kind in KINDS}
        total = sum(kinds.values())
        modelled = EnergyModel().microjoules(np.array([played.counts[n] for n in COUNT_NAMES]))
        cells = Counter(instance.role for instance in self._netlist.instances)
        return {
            "record": self.recording.name,
            "synthetic": self.recording.synthetic,
            "stage": self._stage.name.lower(),
            "seconds": played.seconds,
            "clock_hz": played.clock_hz,
            "beats": beats,
            "samples": played.samples,
            "lost_samples": played.lost_samples,
            "mismatches": len(self.mismatches),
            "first_mismatch": next(({"message": text} for text in self.mismatches), None),
            "dynamic_uj_per_beat": total - kinds["leakage"],
            "leakage_uj_per_beat": kinds["leakage"],
            "total_uj_per_beat": total,
            "power_uw": total * beats / played.seconds,
            "idle_pj_per_clock": played.idle_pj,
            "predicted_dynamic_uj_per_beat": prices.dynamic_uj(played.events) / beats,
            "fitted_to": prices.profile,
            "too_far": list(prices.too_far),
            "energy_uj_per_beat": float(modelled) / beats,
            "area_mm2": sum(block["area_mm2"] for block in blocks.values()),
            "cells": {role.name.lower(): cells[role] for role in Role},
            "kinds": kinds,
            "blocks": blocks,
            "assumptions": self._assumptions(),
        }

    def write_report(self, path: str | Path) -> None:
        """One HTML file that works offline. Its ECG has the golden model's classes."""
        from eventsim.report.page import write_classification_report

        classified = classify_in_chunks(self.recording, self.model, "detect", EnergyModel())
        write_classification_report(path, classified, "power", power=self.to_dict())

    def _blocks(self) -> dict[str, dict[str, float]]:
        """Each one's area, and its µJ a beat by kind and in all."""
        played, beats = self._played, self._played.counts["beats"]
        sums: dict[str, dict[str, float]] = defaultdict(
            lambda: dict.fromkeys(("area_mm2", *KINDS), 0.0)
        )
        for instance in self._netlist.instances:
            block = sums[block_of(instance.module)]
            block["area_mm2"] += instance.cell.area_um2 / 1e6
            block["leakage"] += instance.cell.leakage_nw / 1e3 * played.seconds / beats
        for account, energy_pj in played.energy_pj.items():
            sums[block_of(account.module)][account.kind] += energy_pj / 1e6 / beats
        return {
            name: sums[name] | {"total": sum(sums[name][kind] for kind in KINDS)}
            for name in BLOCKS
            if name in sums
        }

    def _assumptions(self) -> list[str]:
        return [
            f"IHP's SG13G2 at {self._netlist.library.supply_v:g} V and 25 °C",
            f"edges of {SLEW_NS:g} ns",
            f"{WIRE_PF_A_SINK * 1e3:g} fF of wire for each pin driven",
            f"a clock buffer for {SINKS_A_BUFFER} pins",
            f"the smallest macro for each RAM of over {MOST_REGISTER_WORDS} words",
            "no glitches, timing analysis, pads, oscillator or ADC",
        ]


def measure_power(
    record: Record,
    model: Model | str | Path | None = None,
    *,
    seconds: float = DEFAULT_SECONDS,
    clock_hz: float = CLOCK_HZ,
    stage: str = "infer",
    liberty: str | Path | None = None,
    progress: Progress = quiet,
) -> Power:
    """Map the AXI top to standard cells, and play the recording's first `seconds` through them.

    `stage` is "infer", or the rule that learns meanwhile: "gain", "stdp", or "reward", which takes
    the recording's labels. `liberty` is a folder of IHP's Liberty files. Without it they are
    looked for in PDK_ROOT, EVENTSIM_DATA and the cache, and then downloaded.
    """
    if not 0 < seconds <= MAX_SECONDS:
        raise EventsimError(f"--seconds is {seconds:g}. Give over 0 and up to {MAX_SECONDS:,}.")
    if not MIN_CLOCK_HZ <= clock_hz <= MAX_CLOCK_HZ:
        raise EventsimError(
            f"--clock-hz is {clock_hz:g}. Give from {MIN_CLOCK_HZ} to {MAX_CLOCK_HZ:,}."
        )
    model = as_model(model)
    stages = stages_of(model.params)
    if stage not in stages:
        raise EventsimError(f"This network has no stage {stage!r}. Choose {', '.join(stages)}.")
    recording = beginning(open_record(record), seconds)
    if stages[stage] == Stage.REWARD:
        annotations_of(recording)
    encoded = encode_record(recording, model.params, "detect")
    if not len(encoded.peaks):
        raise EventsimError(
            f"No beats were found in the first {recording.duration_s:g} s of {recording.name}, "
            "so there is no energy a beat. Give more --seconds, or check --lead and --unit."
        )
    netlist = mapped_chip(model, read_library(find_files(liberty, progress)), progress)
    played = play(netlist, model, encoded, stages[stage], clock_hz, progress)
    if played.lost_samples:
        warnings.warn(
            f"At {clock_hz:,.0f} Hz the chip would lose {played.lost_samples:,} of "
            f"{played.samples:,} samples. They were offered again. Raise --clock-hz.",
            EventsimWarning,
            stacklevel=2,
        )
    return Power(
        recording=recording, model=model, _stage=stages[stage], _netlist=netlist, _played=played
    )
