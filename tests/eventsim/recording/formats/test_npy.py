import numpy as np
import pytest

from eventsim.errors import EventsimError, EventsimWarning
from eventsim.recording import open_recording

pytestmark = pytest.mark.filterwarnings("error::eventsim.errors.EventsimWarning")


@pytest.fixture
def save(tmp_path):
    def save(array):
        np.save(tmp_path / "a.npy", array)
        return tmp_path / "a.npy"

    return save


@pytest.mark.parametrize("stack", [np.vstack, np.column_stack])
def test_leads_in_rows_or_columns(save, ecg, signal_of, stack):
    recording = open_recording(save(stack([-ecg, ecg])), fs=250.5, unit="mV", lead="1")
    assert recording.rate_hz == 250.5
    assert np.array_equal(signal_of(recording), ecg)


@pytest.mark.parametrize(("unit", "per_mv"), [("V", 1e-3), ("mV", 1), ("µV", 1000.1)])
def test_a_unit_is_assumed_aloud(save, ecg, signal_of, unit, per_mv):
    with pytest.warns(EventsimWarning, match=f"suggests {unit},"):
        recording = open_recording(save(ecg * per_mv), fs=360)
    assert np.allclose(signal_of(recording), ecg, rtol=1e-3)


@pytest.mark.parametrize(("step", "fs"), [(1 / 250, None), (1, 250)])
def test_a_first_column_of_times_or_row_numbers(save, ecg, signal_of, step, fs):
    path = save(np.column_stack([np.arange(len(ecg)) * step, ecg]))
    recording = open_recording(path, fs=fs, unit="mV")
    assert recording.rate_hz == 250
    assert np.array_equal(signal_of(recording), ecg)


def test_counts_with_a_gain_lose_a_large_offset(save, ecg, signal_of):
    counts = np.rint(ecg * 10_000).astype(np.int32) + (1 << 23)
    signal = signal_of(open_recording(save(counts), fs=360, gain=10_000))
    assert np.allclose(signal, ecg - np.median(ecg))


def test_an_unlikely_unit_draws_a_warning(save, ecg):
    with pytest.warns(EventsimWarning, match="unlike an ECG"):
        open_recording(save(ecg), fs=360, unit="V")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give it with --fs"),
        ({"fs": 50}, "outside 100 to 20000 Hz"),
        ({"fs": float("nan")}, "outside 100 to 20000 Hz"),
        ({"fs": 360}, "Give --unit.*--gain"),
        ({"fs": 360, "unit": "counts"}, "with --gain"),
        ({"fs": 360, "unit": "furlongs"}, "--unit 'furlongs' is unknown"),
        ({"fs": 360, "gain": 0}, "--gain 0 is not above zero"),
        ({"fs": 360, "gain": 200, "unit": "mV"}, "--gain is for ADC counts"),
    ],
)
def test_what_cannot_be_known_is_asked_for(save, ecg, options, message):
    with pytest.raises(EventsimError, match=message):
        open_recording(save(np.rint(ecg * 500).astype(np.int16)), **options)


@pytest.mark.parametrize(
    "array",
    [np.zeros((2, 2, 2)), np.zeros(0), np.array(["a"]), np.array([{}]), np.ones(9, complex)],
)
def test_arrays_that_are_no_signal(save, array):
    with pytest.raises(EventsimError, match="numbers"):
        open_recording(save(array), fs=360)
