"""Classifying every beat of a recording."""

import warnings
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from eventsim.beats.front_end import encode, make_front_end, memory_of
from eventsim.beats.record import Peaks, choose_peaks, locate, segmented
from eventsim.errors import EventsimWarning
from eventsim.files import atomic_path, write_files
from eventsim.jobs.inference import Inference
from eventsim.model.model import Model, as_model
from eventsim.outputs.beats import annotation_file, write_beat_table
from eventsim.params.ecg import CHIP_RATE_HZ, TRAINING_S
from eventsim.progress import Progress, quiet
from eventsim.recording import Recording, Unreadable
from eventsim.recording.labels.names import Names, NameSource, read_names
from eventsim.recording.lookup import Record, open_record
from eventsim.recording.recording import CHUNK_SAMPLES
from eventsim.results.cautions import cautions_about
from eventsim.results.classification import ClassifiedBeats, Internals
from eventsim.results.names import check_names
from eventsim.score.energy import EnergyModel
from eventsim.training import naming
from eventsim.training.plan import learnt_start_of


@dataclass(frozen=True, eq=False, kw_only=True)
class Classification(ClassifiedBeats):
    """A recording's beats and what a model called them. Arrays have a row a beat."""

    def write_csv(self, path: str | Path) -> None:
        """A row a beat, with its time, class, reference, events, modelled energy and family."""
        with atomic_path(Path(path)) as scratch:
            write_beat_table(self, scratch)

    def write_annotations(self, path: str | Path) -> None:
        """A WFDB annotation file. PhysioNet's tools expect the name RECORD.ANNOTATOR."""
        write_files({Path(path): annotation_file(self)})

    def write_report(self, path: str | Path) -> None:
        """One HTML file that works offline."""
        from eventsim.report.page import write_classification_report  # Slow to import.

        write_classification_report(path, self)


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
    model = as_model(model)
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
    check_names(names, first.families, model, recording.name)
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
    classes, events, cost = inference.results(recording, peaks)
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
        internals=Internals(np.concatenate(fired) if fired else None, memory_of(front_end)),
    )
