import edfio
import numpy as np
import pytest

from eventsim.errors import EventsimError
from eventsim.recording import Unreadable, chip_chunks, open_recording

pytestmark = pytest.mark.filterwarnings("error::eventsim.errors.EventsimWarning")

#: Where the first of three signals has its physical minimum.
FIRST_PHYSICAL_MIN = 256 + 3 * 104


def edf_bytes(ecg, file=edfio.Edf, signal=edfio.EdfSignal):
    signals = [
        signal(np.arange(6.0), 1, label="SpO2"),
        signal(ecg * 1000, 360, label="ECG II", physical_dimension="uV"),
    ]
    patient = edfio.Patient(name="Secret_Name")
    return bytearray(file(signals, patient=patient, annotations=[]).to_bytes())


@pytest.mark.parametrize("kind", [(edfio.Edf, edfio.EdfSignal), (edfio.Bdf, edfio.BdfSignal)])
def test_edf_and_bdf_whatever_their_names(write, ecg, signal_of, kind):
    recording = open_recording(write(edf_bytes(ecg, *kind), "night.rec"))
    assert (recording.lead, recording.rate_hz, recording.unit) == ("ECG II", 360, "µV")
    assert np.allclose(signal_of(recording), ecg, atol=1e-4)
    assert "Secret" not in repr(recording)


@pytest.mark.parametrize("field", [b"broken  ", b"5       ", b"nan     "])
def test_a_broken_side_channel_does_not_block_the_ecg(write, ecg, signal_of, field):
    content = edf_bytes(ecg)
    content[FIRST_PHYSICAL_MIN : FIRST_PHYSICAL_MIN + 8] = field
    path = write(content.replace(b"+2\x14\x14", b"\xff" * 4), "a.edf")
    assert np.allclose(signal_of(open_recording(path)), ecg, atol=1e-4)
    with pytest.raises(EventsimError, match="no usable range for SpO2"):
        open_recording(path, lead="SpO2")


def test_a_pause_between_data_records_is_a_clock_jump(write, ecg, signal_of):
    content = edf_bytes(ecg).replace(b"EDF+C", b"EDF+D")
    content = content.replace(b"+5\x14\x14", b"+8\x14\x14").replace(b"+4\x14\x14", b"+7\x14\x14")
    recording = open_recording(write(content, "a.edf"))
    expected = np.insert(ecg, 4 * 360, np.full(3 * 360, np.nan))
    assert np.allclose(signal_of(recording), expected, atol=1e-4, equal_nan=True)
    found = []
    list(chip_chunks(recording, found=found))
    assert found == [Unreadable(4, 7, "clock jump")]


def test_an_unfinished_header_and_a_latin_micro_sign(write, ecg):
    content = edf_bytes(ecg).replace(b"uV      ", b"\xb5V      ")
    content[236:244] = b"-1      "
    recording = open_recording(write(content, "a.edf"))
    assert (recording.length, recording.unit) == (len(ecg), "µV")


@pytest.mark.parametrize("kept", [100, 600, 1024, 3000])
def test_a_cut_file(write, ecg, kept):
    with pytest.raises(EventsimError, match="cut short"):
        open_recording(write(edf_bytes(ecg)[:kept], "a.edf"))
