"""Classifying every beat of a recording."""

import warnings
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from eventsim.beats.front_end import encode, make_front_end, memory_of
from eventsim.beats.record import TRAINING_S, Peaks, choose_peaks, has_beats, locate, segmented
from eventsim.errors import EventsimWarning
from eventsim.files import atomic_path, write_files
from eventsim.jobs import naming
from eventsim.jobs.ectopy import sum_up
from eventsim.jobs.families import describe_families, number_families
from eventsim.jobs.inference import Inference
from eventsim.jobs.names_file import Names, NameSource, read_names
from eventsim.jobs.records import Record, open_record
from eventsim.model.family_memory import FamilyMemory
from eventsim.model.model import Model, load_model
from eventsim.outputs.beats import annotation_file, write_beat_table
from eventsim.params.ecg import CHIP_RATE_HZ, CLASSES
from eventsim.progress import Progress, quiet
from eventsim.recording import Recording, Unreadable
from eventsim.recording.recording import CHUNK_SAMPLES
from eventsim.score.confusion import Score
from eventsim.score.cost import Cost
from eventsim.score.energy import EnergyModel
from eventsim.score.reference import labelled_until_s, score_beats
from eventsim.training.plan import by_class, learnt_start_of, pool_held


@dataclass(frozen=True, eq=False, kw_only=True)
class Classification:
    """A recording's beats and what a model called them. Arrays have a row a beat."""

    recording: Recording
    model: Model = field(repr=False)
    #: Where the R peaks came from.
    peaks: Peaks
    #: Of each R peak, at the recording's own rate.
    samples: np.ndarray
    #: Indices into "NSVFQ".
    classes: np.ndarray
    #: The same from the recording's labels, and -1 where it has none.
    reference: np.ndarray
    #: Each beat's spikes, synaptic events and weight updates.
    events: np.ndarray = field(repr=False)
    cost: Cost = field(repr=False)
    unreadable: list[Unreadable]
    #: Earlier beats may have taught the model, so `score` leaves them out.
    scored_from_s: float = 0
    #: How many of the recording's beats come before these.
    first_beat: int = 0
    #: The samples at which the recording was cut into strips, each classified from reset.
    cuts: tuple[int, ...] = field(default=(), repr=False)
    #: The beats whose labels were asked for and given, at the recording's own rate.
    asked_samples: np.ndarray = field(default_factory=lambda: np.zeros(0, np.int64), repr=False)
    #: The class that the user gave to each named family, by its number.
    names: dict[int, str] = field(default_factory=dict)
    #: The words after `eventsim classify` that find these families again, if they are known.
    _arguments: tuple[str, ...] = field(default=(), repr=False)
    #: If the model learns beat families: a `FIRING` a beat, and all it knew after the last.
    _firings: np.ndarray | None = field(default=None, repr=False)
    _memory: FamilyMemory | None = field(default=None, repr=False)

    @property
    def times_s(self) -> np.ndarray:
        return self.samples / self.recording.rate_hz

    @property
    def labels(self) -> np.ndarray:
        """`classes` as letters."""
        return np.array(list(CLASSES))[self.classes]

    @cached_property
    def families(self) -> np.ndarray | None:
        """Each beat's family, from 1 in order of appearance. None if the model learns none."""
        return None if self._firings is None else number_families(self._firings)

    @property
    def adapted_model(self) -> Model:
        """`model` with the families as the last beat left them, for the patient's next ECG."""
        naming.need_families(self.model, "an adapted model")
        return replace(self.model, families=self._memory)

    @cached_property
    def score(self) -> Score | None:
        """Against the recording's labels, if it has any."""
        if not has_beats(self.recording):
            return None
        return score_beats(
            self.recording, self.samples, self.classes, self.peaks, self.scored_from_s, self.cuts
        )

    def write_csv(self, path: str | Path) -> None:
        """A row a beat, with its time, class, reference, events, modelled energy and family."""
        with atomic_path(Path(path)) as scratch:
            write_beat_table(self, scratch)

    def write_annotations(self, path: str | Path) -> None:
        """A WFDB annotation file. PhysioNet's tools expect the name RECORD.ANNOTATOR."""
        write_files({Path(path): annotation_file(self)})

    def write_report(self, path: str | Path) -> None:
        """One HTML file that works offline."""
        from eventsim.report.page import write_classification_report

        write_classification_report(path, self)

    def to_dict(self) -> dict[str, Any]:
        """What `eventsim classify --json` prints."""
        recording = self.recording
        score = self.score and self.score.to_dict() | {"from_s": self.scored_from_s}
        return {
            "record": recording.name,
            "synthetic": recording.synthetic,
            "lead": recording.lead,
            "rate_hz": recording.rate_hz,
            "unit": recording.unit,
            "duration_s": recording.duration_s,
            "peaks": self.peaks,
            "beats": len(self.samples),
            "classes": by_class(self.classes),
            "unreadable": [asdict(stretch) for stretch in self.unreadable],
            "score": score,
            **sum_up(self.samples, self.classes, recording.rate_hz, self.unreadable),
            "families": self._described_families(),
        } | self.cost.to_dict()

    def _described_families(self) -> dict[str, Any] | None:
        if self.families is None or self._firings is None:
            return None
        is_normal = self._firings["is_normal"]
        return describe_families(self.families, is_normal, self.classes, self.times_s, self.names)


def classify(
    record: Record,
    model: Model | str | Path | None = None,
    *,
    peaks: Peaks | None = None,
    energy: EnergyModel | None = None,
    progress: Progress = quiet,
    names: NameSource | None = None,
) -> Classification:
    """Classify a recording of any length, by default with the model that comes with eventsim.

    Without `peaks`, beats are where the recording's labels say, and are detected if it has none.
    `names` gives families their classes, as {3: "V"} or in a file. The model then learns them.
    """
    model = model if isinstance(model, Model) else load_model(model)
    if names is not None:
        naming.need_families(model, "naming")
    given = Names({}) if names is None else read_names(names)
    recording = open_record(record)
    result = classify_in_chunks(
        recording, model, choose_peaks(recording, peaks), energy or EnergyModel(), progress
    )
    if given.classes:
        result = _with_names(result, given, progress)
    for caution in cautions_about(result):
        warnings.warn(caution, EventsimWarning, stacklevel=2)
    return result


def _with_names(first: Classification, names: Names, progress: Progress) -> Classification:
    """Labels do not move the family layer, so every pass finds the same families."""
    recording, model, peaks = first.recording, first.model, first.peaks
    assert first.families is not None
    naming.check_names(names, first.families, model, recording.name)
    labels = naming.labels_from(names.classes, first.families)
    early = naming.early_beats(first.times_s)
    model = replace(
        model,
        weights=naming.adapted_weights(
            model, recording, peaks, labels, first.classes, early, progress
        ),
        training=naming.provenance(model, recording, names.classes, labels),
    )
    result = classify_in_chunks(recording, model, peaks, first.cost.energy, progress, labels=labels)
    return replace(result, names=names.classes)


def classify_in_chunks(
    recording: Recording,
    model: Model,
    peaks: Peaks,
    energy: EnergyModel,
    progress: Progress = quiet,
    chunk_samples: int = CHUNK_SAMPLES,
    labels: np.ndarray | None = None,
) -> Classification:
    """`labels` has one for each beat, which the front end is given after that beat."""
    front_end, inference = make_front_end(model.params, model.families), Inference(model, energy)
    chunks = int(np.ceil(recording.duration_s * CHIP_RATE_HZ / chunk_samples))
    unreadable: list[Unreadable] = []
    found, fired, seen = [], [], 0
    decimation = model.params.front_end.decimation
    batches = segmented(
        recording, decimation, peaks, chunk_samples=chunk_samples, unreadable=unreadable
    )
    for done, beats in enumerate(batches):
        found.append(beats.peaks)
        given = None if labels is None else labels[seen : seen + len(beats.peaks)]
        seen += len(beats.peaks)
        levels, firings = encode(front_end, beats, given)
        inference.show(levels, firings)
        if firings is not None:
            fired.append(firings)
        progress("Classifying", done, chunks)
    samples, reference = locate(recording, np.concatenate(found), peaks)
    classes, events, cost = inference.results()
    return Classification(
        recording=recording,
        model=model,
        peaks=peaks,
        samples=samples,
        classes=classes,
        reference=reference,
        events=events,
        cost=cost,
        unreadable=unreadable,
        scored_from_s=TRAINING_S if learnt_start_of(model, recording) else 0,
        _firings=np.concatenate(fired) if fired else None,
        _memory=memory_of(front_end),
    )


def cautions_about(result: Classification) -> list[str]:
    recording, name = result.recording, result.recording.name
    cautions = []
    if stretches := result.unreadable:
        seconds = sum(stretch.stop_s - stretch.start_s for stretch in stretches)
        reasons = ", ".join(sorted({stretch.reason for stretch in stretches}))
        length = f"{seconds:,.1f} s" if seconds >= 0.1 else f"{1000 * seconds:.3g} ms"
        cautions.append(f"{length} of {name} are unreadable ({reasons}).")
    if not len(result.samples):
        cautions.append(
            f"No beats were found in {name}, so the result is empty. Check its lead and unit."
        )
    elif (share := np.mean(result.classes == CLASSES.index("Q"))) > 0.5:
        cautions.append(
            f"{name} is mostly Q: the network cannot tell what {100 * share:.0f} % of its beats "
            "are. That can be noise, hum, or ventricular flutter or fibrillation. "
            "Look at the signal, and check the electrodes and the lead."
        )
    if result.families is not None and (
        missed := naming.not_as_named(result.names, result.families, result.classes)
    ):
        cautions.append(
            f"Many beats of family {', '.join(map(str, missed))} did not come out as named. "
            "They may look like beats of another class, so check the names."
        )
    if has_beats(recording):
        if (until_s := labelled_until_s(recording)) < recording.duration_s:
            what = "scored" if result.peaks == "detect" else "classified without --peaks detect"
            cautions.append(f"The labels of {name} stop at {until_s:,.0f} s. No more is {what}.")
        if pool_held(result.model, recording):
            cautions.append(f"{name} was in this model's pool, so its score is optimistic.")
        if naming.learnt_names_of(result.model, recording):
            cautions.append(
                f"This model learnt from names of the families of {name}, "
                "so its score is optimistic."
            )
    return cautions
