"""Verifying a model's Verilog against the golden model on a recording's beats."""

import warnings
from dataclasses import asdict, dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from eventsim.beats.record import Peaks, choose_peaks
from eventsim.errors import EventsimError, EventsimWarning
from eventsim.jobs.classification import Classification, classify_in_chunks
from eventsim.jobs.tracing import beat_range
from eventsim.model.model import Model, as_model
from eventsim.params.formats import NETWORK_LAYERS
from eventsim.progress import Progress, quiet
from eventsim.recording import Recording
from eventsim.recording.lookup import Record, open_record
from eventsim.score.energy import EnergyModel
from eventsim.spikes.monitor import COUNT_NAMES
from hdl.export import check_target, top_module, write_verilog
from hdl.shipped import shipped_for_verilog
from sim_tb.expected.findings import COUNTS, Findings
from sim_tb.expected.recording_script import recording_script
from sim_tb.expected.stimulus import first_beats, raw_stimulus
from sim_tb.jobs.debugging import WaveformBeats, beats_to_record, spikes_around, write_waveform
from sim_tb.jobs.plans import ChipPlan, CorePlan, Plan
from sim_tb.simulators.runner import SimulatorName
from sim_tb.simulators.sources import is_for_asic, verilog_in
from sim_tb.standalone.testbench import Target, make_testbench

DEFAULT_BEATS = 200
#: Every spike of every beat is kept, so this bounds memory.
MAX_BEATS = 20_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Verification:
    """What the testbench found."""

    recording: Recording
    model: Model = field(repr=False)
    simulator: SimulatorName
    #: If one was asked for and written.
    waveform: Path | None
    top: str = "core"
    _findings: Findings = field(repr=False)
    _energy: EnergyModel = field(repr=False)
    _peaks: Peaks = field(repr=False)

    @property
    def passed(self) -> bool:
        return self._findings.mismatch_count == 0

    @property
    def mismatches(self) -> list[str]:
        """The first hundred, in order. Each names its beat, and for a spike its tick and neuron."""
        return [str(mismatch) for mismatch in self._findings.mismatches]

    def to_dict(self) -> dict[str, Any]:
        """What `eventsim verify --json` prints."""
        findings, counted = self._findings, self._findings.testbench
        first = None
        if findings.mismatches:
            first = asdict(findings.mismatches[0]) | {"message": self.mismatches[0]}
            del first["step"], first["detail"]
            first["spikes"] = spikes_around(findings)
            first["waveform"] = self.waveform and str(self.waveform)
        return {
            "record": self.recording.name,
            "synthetic": self.recording.synthetic,
            "simulator": self.simulator,
            "top": self.top,
            "waveform": self.waveform and str(self.waveform),
            "beats": max(findings.beats.values(), default=0),
            "stages": self._stages(),
            "mismatches": findings.mismatch_count,
            "first_mismatch": first,
            "golden": self._totals(findings.golden),
            "rtl": self._totals(findings.rtl),
            "testbench": {
                name: counted[name] if self.top == "core" else None for name in COUNTS[:2]
            },
        }

    def _stages(self) -> dict[str, int]:
        stages = dict(self._findings.beats)
        if "reward" in stages:
            # A family layer learns in every stage, so has none of its own. Programs read this key.
            stages.setdefault("stdp", 0)
        return stages

    def write_report(self, path: str | Path) -> None:
        """One HTML file that works offline. Its ECG has the golden model's classes."""
        classified = classify_in_chunks(self.recording, self.model, self._peaks, self._energy)
        self._write_report(path, "verify", classified)

    def _write_report(self, path: str | Path, command: str, classified: Classification) -> None:
        from eventsim.report.network import BeatSpikes
        from eventsim.report.page import Comparison, write_classification_report

        spikes = None
        if self._findings.raster:
            beat, rtl = self._findings.raster
            assert beat.trace is not None
            # The raster is of the encoder's ticks, and the family layer has others.
            golden, rtl = (trace[trace[:, 1] < len(NETWORK_LAYERS)] for trace in (beat.trace, rtl))
            spikes = BeatSpikes(beat.number, beat.stage, beat.winner, golden, rtl)
        comparison = Comparison(self.to_dict(), self.mismatches, spikes)
        write_classification_report(path, classified, command, comparison)

    def _totals(self, counts: dict[str, int]) -> dict[str, Any]:
        microjoules = self._energy.microjoules(np.array([counts[name] for name in COUNT_NAMES]))
        shown = self._findings.beats.total()
        energy = {"energy_uj_per_beat": float(microjoules) / shown if shown else None}
        return {name: counts[name] for name in COUNTS} | energy


def verify(
    record: Record,
    model: Model | str | Path | None = None,
    *,
    beats: int = DEFAULT_BEATS,
    learn: bool = False,
    simulator: SimulatorName = "verilator",
    rtl: str | Path | None = None,
    waveform: str | Path | None = None,
    peaks: Peaks | None = None,
    energy: EnergyModel | None = None,
    progress: Progress = quiet,
    target: str = "fpga",
    top: str = "core",
    waveform_beats: WaveformBeats = "auto",
) -> Verification:
    """Show the recording's first `beats` to the Verilog and to the golden model, and compare.

    With `learn`, the same beats are then shown again in each learning stage. `rtl` is a folder of
    Verilog to take as it stands; without it, the model's Verilog is generated. With `rtl` and
    no model, the shipped model that it was written for is used. `target` is that of the Verilog
    that is generated. The `top` "axi" or "uart" is the whole chip, and is sent raw samples.

    The file `waveform` gets the signals of `waveform_beats` as VCD. They are a range, which counts
    on through the stages; or "mismatch", the first beat that differs if any does; or "auto", that
    beat or else the first.
    """
    check_beat_count(beats)
    module = top_module(top)
    check_target(target)
    _check_waveform_beats(waveform, waveform_beats)
    if top != "core" and peaks == "annotated":
        raise EventsimError(f"The {top} top finds its own beats. Leave out --peaks annotated.")
    sources = None if rtl is None else verilog_in(Path(rtl), module)
    if model is None and sources:
        model = shipped_for_verilog(sources)
    model = as_model(model)
    recording = open_record(record)
    peaks = choose_peaks(recording, peaks if top == "core" else peaks or "detect")
    progress("Running the golden model", 0, None)
    loads = is_for_asic(sources) if sources else target == "asic"
    if top == "core":
        stimulus = first_beats(recording, model.params, peaks, beats)
        _check_found(recording, len(stimulus.words), beats)
        plan: Plan = CorePlan(recording_script(model, stimulus, learn, loads=loads))
    else:
        raw = raw_stimulus(recording, model.params, count=beats)
        _check_found(recording, len(raw.peaks), beats)
        plan = ChipPlan(make_testbench(model, raw, Target(top, module), learn=learn, loads=loads))
    if isinstance(waveform_beats, range) and waveform_beats.stop > plan.beats:
        raise EventsimError(
            f"Only {plan.beats:,} beats are shown, counting all stages, so a waveform cannot hold "
            f"beat {waveform_beats[-1]:,}. Choose earlier beats, or verify more with --beats."
        )
    with TemporaryDirectory(prefix="eventsim-") as scratch:
        if sources is None:
            progress("Writing Verilog", 0, None)
            files = write_verilog(scratch, model, top=top, target=target)
            sources = [file for file in files if file.suffix == ".v"]
        findings = plan.play(sources, simulator, progress)
        vcd, chosen = None, beats_to_record(waveform_beats, plan, findings)
        if waveform and chosen:
            progress("Recording a waveform", 0, None)
            vcd = write_waveform(Path(waveform), plan, chosen, findings, sources, simulator)
    return Verification(
        recording=recording,
        model=model,
        simulator=simulator,
        waveform=vcd,
        top=top,
        _findings=findings,
        _energy=energy or EnergyModel(),
        _peaks=peaks,
    )


def check_beat_count(beats: int) -> None:
    if not 1 <= beats <= MAX_BEATS:
        raise EventsimError(f"Cannot verify {beats} beats. Choose from 1 to {MAX_BEATS:,}.")


def _check_waveform_beats(waveform: str | Path | None, chosen: WaveformBeats) -> None:
    if chosen not in ("auto", "mismatch"):
        if not isinstance(chosen, range) or not waveform:
            raise EventsimError(
                "waveform_beats is not for this waveform. Name a file as `waveform`, and give a "
                'range of beats, "auto" or "mismatch".'
            )
        beat_range(chosen)


def _check_found(recording: Recording, found: int, wanted: int) -> None:
    if not found:
        raise EventsimError(
            f"No beats were found in {recording.name}, so there is nothing to verify. "
            "Check its lead and unit, or name another recording."
        )
    if found < wanted != DEFAULT_BEATS:
        shortage = f"{recording.name} has only {found:,} beats to verify."
        warnings.warn(shortage, EventsimWarning, stacklevel=3)
