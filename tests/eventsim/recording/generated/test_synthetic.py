import numpy as np

from eventsim.params.ecg import CLASSES
from eventsim.recording import synthetic_patient


def test_a_seed_is_a_patient(signal_of):
    first, again, other = (signal_of(synthetic_patient(seed, minutes=1)) for seed in (0, 0, 1))
    assert np.array_equal(first, again)
    assert not np.allclose(first, other, atol=0.2)


def test_beats_are_labelled_at_their_peaks_and_ectopic_ones_come_early(signal_of):
    patient = synthetic_patient()
    assert (patient.synthetic, patient.rate_hz, patient.duration_s) == (True, 360, 900)
    peaks, classes = patient.annotations.samples, patient.annotations.classes
    assert {CLASSES[index] for index in classes[peaks < 300 * 360]} == set("NSVF")

    signal = signal_of(patient)
    normal = peaks[classes == 0][:-1]
    assert all(abs(signal[peak - 30 : peak + 31].argmax() - 30) <= 1 for peak in normal)
    interval = {c: np.diff(peaks)[classes[1:] == CLASSES.index(c)].mean() for c in "NSV"}
    assert max(interval["S"], interval["V"]) < 0.8 * interval["N"]
