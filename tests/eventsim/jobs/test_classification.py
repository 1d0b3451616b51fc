import csv
from dataclasses import replace

import numpy as np
import pytest
import wfdb

from eventsim import (
    EnergyModel,
    EventsimWarning,
    classify,
    from_array,
    open_recording,
    train,
)
from eventsim.beats.record import encode_record
from eventsim.jobs import inference
from eventsim.jobs.classification import classify_in_chunks
from eventsim.params.formats import Stage
from eventsim.results.cautions import cautions_about
from eventsim.spikes.families import with_family_counts
from eventsim.spikes.network import Control
from eventsim.spikes.simulator import Simulator
from eventsim.timing import beat_costs
from tests.databases import FIVE_MINUTES, quick, write_patient


@pytest.fixture(scope="module", params=["lean", "paper", "adaptive"])
def model(request, pool_folder):
    return train(profile=quick(request.param), pool=pool_folder)


@pytest.fixture(scope="module")
def result(database, pool_model):
    return classify(database / "a", pool_model)


def rows(result):
    return np.column_stack([result.samples, result.classes, result.reference, result.events])


@pytest.mark.parametrize("peaks", ["annotated", "detect"])
def test_results_do_not_depend_on_chunks_or_batches(database, model, peaks, monkeypatch):
    patient = open_recording(database / "a")
    signal = patient.read(0, patient.length)
    signal[20_000:20_500] = np.nan
    recording = from_array(signal, 360, name="a", annotations=patient.annotations)
    whole = classify_in_chunks(recording, model, peaks, EnergyModel())
    monkeypatch.setattr(inference, "_BATCH_BEATS", 7)
    assert len(whole.samples) > 300 and whole.unreadable
    for size in (777, 30_011):
        chunked = classify_in_chunks(recording, model, peaks, EnergyModel(), chunk_samples=size)
        assert np.array_equal(rows(chunked), rows(whole))
        assert chunked.to_dict() == whole.to_dict()


def test_the_signal_is_read_a_chunk_at_a_time(database, pool_model):
    patient, reads = open_recording(database / "a"), []

    def read(start, stop):
        reads.append(stop - start)
        return patient.read(start, stop)

    watched = replace(patient, read=read)
    classify_in_chunks(watched, pool_model, "detect", EnergyModel(), chunk_samples=10_000)
    assert max(reads) <= 10_000 < patient.length <= sum(reads)


def test_what_the_model_learnt_from_is_not_scored(database, pool_folder):
    model = train(database / "a", profile=quick("lean"), pool=pool_folder)
    own, other = classify(database / "a", model), classify(database / "b", model)
    assert own.score.beats == (own.samples >= FIVE_MINUTES).sum() < len(own.samples)
    assert other.score.beats == len(other.samples)


def test_a_record_of_the_pool_is_scored_with_a_warning(pool_folder, pool_model):
    with pytest.warns(EventsimWarning, match="optimistic"):
        classify(pool_folder / "p1", pool_model)


def test_a_recording_that_is_mostly_q_draws_a_warning(database, adaptive_model, result):
    output = np.zeros_like(adaptive_model.weights.output)
    output[:, -1] = adaptive_model.params.output.neuron.weight_max
    always_q = replace(adaptive_model, weights=adaptive_model.weights._replace(output=output))
    with pytest.warns(EventsimWarning, match="a is mostly Q.* 100 %"):
        assert classify(database / "a", always_q).to_dict()["q_stretches"]["count"] == 1
    half = np.where(np.arange(len(result.classes)) % 2, 4, 0)
    assert cautions_about(replace(result, classes=half)) == []


def test_labels_for_only_the_start_draw_a_warning(tmp_path, pool_model):
    record = write_patient(tmp_path, "part", 0, relabel=lambda *marks: [m[:50] for m in marks])
    with pytest.warns(EventsimWarning, match="--peaks detect"):
        assert len(classify(record, pool_model).samples) == 50


def test_the_table_adds_up_to_the_summary(result, tmp_path):
    result.write_csv(tmp_path / "beats.csv")
    table = list(csv.DictReader((tmp_path / "beats.csv").read_text().splitlines()))
    assert list(table[0])[:3] == ["sample", "time_s", "label"]
    assert [int(row["sample"]) for row in table] == result.samples.tolist()
    energies = [float(row["energy_uj"]) for row in table]
    priced = [(50 * int(row["spikes"]) + 147 * int(row["synaptic_events"])) / 1e6 for row in table]
    summary = result.to_dict()
    assert energies == pytest.approx(priced)
    assert np.mean(energies) == pytest.approx(summary["energy_uj_per_beat"])
    by_layer = [layer["energy_uj_per_beat"] for layer in summary["layers"].values()]
    assert sum(by_layer) == pytest.approx(summary["energy_uj_per_beat"])
    hits = [row["label"] == row["reference"] for row in table]
    assert 100 * np.mean(hits) == pytest.approx(summary["score"]["accuracy"])


def test_cycles_and_accesses_are_the_timing_models(database, model):
    recording = open_recording(database / "a")
    encoded = encode_record(recording, model.params, "annotated")
    activity = Simulator(model.params, model.weights).run(
        encoded.levels, Control(), tick_counts=True
    )
    if encoded.firings is not None:
        counts = with_family_counts(model.params.front_end, encoded.firings, activity.counts)
        activity = replace(activity, counts=counts)
    cycles, accesses = beat_costs(model.params, Stage.INFER, activity)
    summary = classify(recording, model).to_dict()
    assert summary["cycles_per_beat"] == pytest.approx(cycles.mean())
    assert summary["memory_accesses_per_beat"] == pytest.approx(accesses.mean())


@pytest.mark.parametrize("rate_hz", [360.0, 130.16])
def test_wfdb_reads_the_annotation_file(result, tmp_path, rate_hz):
    result = replace(result, recording=replace(result.recording, rate_hz=rate_hz))
    result.write_annotations(tmp_path / "my ecg.evs1")
    marks = wfdb.rdann(str(tmp_path / "my ecg"), "evs1")
    assert marks.sample.tolist() == result.samples.tolist()
    assert (marks.symbol, marks.fs) == (result.labels.tolist(), rate_hz)


@pytest.mark.filterwarnings("ignore:.*unreadable")
@pytest.mark.parametrize("length", [0, 100, 3600])
def test_no_beats_give_an_empty_result_that_says_so(model, tmp_path, length):
    with pytest.warns(EventsimWarning, match="No beats"):
        empty = classify(from_array(np.zeros(length), 360, name="flat"), model)
    empty.write_csv(tmp_path / "flat.csv")
    empty.write_annotations(tmp_path / "flat.evs")
    assert (empty.to_dict()["beats"], empty.cost.energy_uj_per_beat) == (0, None)
    assert len((tmp_path / "flat.csv").read_text().splitlines()) == 1
    assert not len(wfdb.rdann(str(tmp_path / "flat"), "evs").sample)
