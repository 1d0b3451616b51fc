"""Verifying a model's Verilog against the golden model on a recording's beats."""

import re
import warnings
from dataclasses import asdict, dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from eventsim.beats.record import Peaks, choose_peaks
from eventsim.errors import EventsimError, EventsimWarning
from eventsim.jobs.classification import Classification, classify_in_chunks
from eventsim.jobs.records import Record, open_record
from eventsim.model.model import Model, load_model
from eventsim.params.formats import NETWORK_LAYERS, Stage
from eventsim.progress import Progress, quiet
from eventsim.recording import Recording
from eventsim.score.energy import EnergyModel
from eventsim.spikes.monitor import COUNT_NAMES
from eventsim.spikes.network import Control
from hdl.export import CORE_MODULE, write_verilog
from hdl.shipped import shipped_for_verilog
from sim_tb.debugging import spikes_around, write_waveform
from sim_tb.playing import play
from sim_tb.scoreboard import COUNTS, Findings
from sim_tb.script import Script
from sim_tb.script_writer import ScriptWriter
from sim_tb.simulators import Simulator
from sim_tb.stimulus import Stimulus, first_beats

DEFAULT_BEATS = 200
#: Every spike of every beat is kept, so this bounds memory.
MAX_BEATS = 20_000
_WRONG_LABEL_EVERY = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Verification:
    """What the testbench found."""

    recording: Recording
    model: Model = field(repr=False)
    simulator: Simulator
    #: Of the first beat that differs, if one was asked for and written.
    waveform: Path | None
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
        findings = self._findings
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
            "beats": max(findings.beats.values(), default=0),
            "stages": dict(findings.beats),
            "mismatches": findings.mismatch_count,
            "first_mismatch": first,
            "golden": self._totals(findings.golden),
            "rtl": self._totals(findings.rtl),
            "testbench": {name: findings.testbench[name] for name in COUNTS[:2]},
        }

    def write_report(self, path: str | Path) -> None:
        """One HTML file that works offline. Its ECG has the golden model's classes."""
        classified = classify_in_chunks(self.recording, self.model, self._peaks, self._energy)
        self._write_report(path, "verify", classified)

    def _write_report(self, path: str | Path, command: str, classified: Classification) -> None:
        from eventsim.report.network import Exhibit
        from eventsim.report.page import Comparison, write_classification_report

        exhibit = None
        if self._findings.exhibit:
            beat, rtl = self._findings.exhibit
            assert beat.trace is not None
            # The raster is of the encoder's ticks, and the family layer has others.
            golden, rtl = (trace[trace[:, 1] < len(NETWORK_LAYERS)] for trace in (beat.trace, rtl))
            exhibit = Exhibit(beat.number, beat.stage, beat.winner, golden, rtl)
        comparison = Comparison(self.to_dict(), self.mismatches, exhibit)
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
    simulator: Simulator = "verilator",
    rtl: str | Path | None = None,
    waveform: str | Path | None = None,
    peaks: Peaks | None = None,
    energy: EnergyModel | None = None,
    progress: Progress = quiet,
) -> Verification:
    """Show the recording's first `beats` to the Verilog and to the golden model, and compare.

    With `learn`, the same beats are then shown again in each learning stage. `rtl` is a folder of
    Verilog to take as it stands; without it, the model's Verilog is generated. With `rtl` and
    no model, the shipped model that it was written for is used. If a beat differs, the file
    `waveform` gets its signals as VCD.
    """
    check_beat_count(beats)
    sources = None if rtl is None else verilog_in(Path(rtl))
    if model is None and sources:
        model = shipped_for_verilog(sources)
    model = model if isinstance(model, Model) else load_model(model)
    recording = open_record(record)
    peaks = choose_peaks(recording, peaks)
    stimulus = first_beats(recording, model.params, peaks, beats)
    if not len(stimulus.words):
        raise EventsimError(
            f"No beats were found in {recording.name}, so there is nothing to verify. "
            "Check its lead and unit, or name another recording."
        )
    if len(stimulus.words) < beats != DEFAULT_BEATS:
        shortage = f"{recording.name} has only {len(stimulus.words):,} beats to verify."
        warnings.warn(shortage, EventsimWarning, stacklevel=2)
    progress("Running the golden model", 0, None)
    script = recording_script(model, stimulus, learn)
    with TemporaryDirectory(prefix="eventsim-") as scratch:
        if sources is None:
            progress("Writing Verilog", 0, None)
            sources = write_verilog(scratch, model)[:1]
        findings = play(script, sources, simulator, progress=progress)
        vcd = Path(waveform) if waveform and findings.mismatches else None
        if vcd:
            progress("Recording a waveform of the first mismatch", 0, None)
            vcd = vcd if write_waveform(vcd, script, findings, sources, simulator) else None
    return Verification(
        recording=recording,
        model=model,
        simulator=simulator,
        waveform=vcd,
        _findings=findings,
        _energy=energy or EnergyModel(),
        _peaks=peaks,
    )


def check_beat_count(beats: int) -> None:
    if not 1 <= beats <= MAX_BEATS:
        raise EventsimError(f"Cannot verify {beats} beats. Choose from 1 to {MAX_BEATS:,}.")


def verilog_in(folder: Path, module: str = CORE_MODULE) -> list[Path]:
    sources = sorted(path for path in folder.glob("*.v") if path.is_file())
    declaration = re.compile(rb"\bmodule\s+" + module.encode() + rb"\b")
    if not any(declaration.search(source.read_bytes()) for source in sources):
        raise EventsimError(
            f"No .v file in {folder} holds the module {module}. "
            "Give --rtl a folder that `eventsim verilog` wrote."
        )
    return sources


def recording_script(model: Model, stimulus: Stimulus, learn: bool) -> Script:
    """The weights are read, not loaded, so those that the Verilog holds are checked too."""
    writer = ScriptWriter(model.params, model.weights)
    writer.check_identity()
    writer.check_weights()
    writer.check_families()
    writer.load_families(model.families)
    writer.show(stimulus.words)
    writer.check_weights()
    writer.check_families()
    params = model.params
    stages = [Stage.GAIN] * bool(params.gaussian) + [Stage.STDP] * bool(params.hidden.neurons)
    stages.append(Stage.REWARD)
    labels = _provoking(stimulus.labels, params.output.classes)
    for stage in stages if learn else []:
        writer.restart()
        writer.load_families(model.families)
        # Unlike values, so that no field of a register can stand in for another.
        writer.control(Control(stage, 0xACE1 + stage, 0x5EED, reward_slowdown=1, punish_slowdown=2))
        writer.show(stimulus.words, labels)
    return writer.script


def _provoking(labels: np.ndarray, classes: int) -> np.ndarray:
    """A trained model is seldom wrong, so some labels are made up to make sure that it learns."""
    labels = labels.copy()
    made_up = labels[::_WRONG_LABEL_EVERY]
    made_up[:] = (1 + np.arange(len(made_up))) % classes
    return labels
