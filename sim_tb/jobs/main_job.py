"""The whole path for one recording: train, classify, write Verilog, verify."""

from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from eventsim.beats.record import Peaks
from eventsim.errors import EventsimError
from eventsim.files import write_files
from eventsim.jobs.classification import Classification, classify
from eventsim.jobs.training import pool_for, train
from eventsim.model import profile_files
from eventsim.model.model import Model, shipped_models
from eventsim.model.profile_files import ProfileSource
from eventsim.progress import Progress, quiet
from eventsim.recording.lookup import SYNTHETIC, Record, open_record
from eventsim.recording.recording import has_beats
from eventsim.score.energy import EnergyModel
from hdl.export import write_verilog
from sim_tb.jobs.verification import DEFAULT_BEATS, Verification, check_beat_count, verify
from sim_tb.simulators.runner import SimulatorName, check_installed
from sim_tb.simulators.warming import warm_up


@dataclass(frozen=True, eq=False, kw_only=True)
class Run:
    model: Model
    classification: Classification
    verification: Verification
    files: list[Path]

    def to_dict(self) -> dict[str, Any]:
        """What `eventsim run --json` prints: all that `classify` does, `verify` and `files`."""
        summary = self.classification.to_dict()
        if summary["score"]:
            summary["score"]["energy_uj_per_beat"] = summary["energy_uj_per_beat"]
        return summary | {
            "verify": self.verification.to_dict(),
            "files": list(map(str, self.files)),
        }

    def write_report(self, path: str | Path) -> None:
        """Another copy of the folder's report.html."""
        self.verification._write_report(path, "run", self.classification)


def run(
    folder: str | Path,
    record: Record = SYNTHETIC,
    *,
    profile: ProfileSource = None,
    pool: str | Path | None = None,
    seed: int = 0,
    peaks: Peaks | None = None,
    beats: int = DEFAULT_BEATS,
    simulator: SimulatorName = "verilator",
    energy: EnergyModel | None = None,
    progress: Progress = quiet,
) -> Run:
    """Do the main job, and put the model, the beats, the Verilog and a report in `folder`.

    A recording without labels has nothing to teach, and gets a model of the pool alone.
    """
    check_beat_count(beats)
    check_installed(simulator)
    if Path(folder).is_file():
        raise EventsimError(f"{folder} is a file. Name a folder for the results.")
    params, recording = profile_files.profile(profile), open_record(record)
    wait_for_yosys = warm_up(simulator)
    teacher = recording if has_beats(recording) else None
    shipped = {} if teacher or pool or seed else shipped_models()
    model = next((each for each in shipped.values() if each.params == params), None)
    if model is None:
        pool = pool or pool_for(record)
        model = train(teacher, profile=params, pool=pool, seed=seed, peaks=peaks, progress=progress)
    classification = classify(recording, model, peaks=peaks, energy=energy, progress=progress)

    # Nothing reaches `folder` until all of it exists.
    with TemporaryDirectory(prefix="eventsim-") as scratch:
        staged = Path(scratch)
        model.save(staged / "model.json")
        classification.write_csv(staged / "beats.csv")
        progress("Writing Verilog", 0, None)
        wait_for_yosys()
        write_verilog(staged / "verilog", model)
        verification = verify(
            recording,
            model,
            beats=beats,
            learn=True,
            simulator=simulator,
            rtl=staged / "verilog",
            waveform=Path(folder, "mismatch.vcd"),
            waveform_beats="mismatch",
            peaks=peaks,
            energy=energy,
            progress=progress,
        )
        progress("Writing the report", 0, None)
        verification._write_report(staged / "report.html", "run", classification)
        made = sorted(path for path in staged.rglob("*") if path.is_file())
        contents = {Path(folder) / path.relative_to(staged): path.read_bytes() for path in made}
    write_files(contents)
    return Run(
        model=model, classification=classification, verification=verification, files=list(contents)
    )
