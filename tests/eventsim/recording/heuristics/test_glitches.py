"""Lost samples, packets out of order and wavering clocks cost no beats."""

import warnings

import numpy as np
import pytest

from eventsim.errors import EventsimWarning
from eventsim.params.ecg import MISSING
from eventsim.recording import chip_chunks, from_array, open_recording
from eventsim.recording.heuristics.order import restored_order

pytestmark = pytest.mark.filterwarnings("error::eventsim.errors.EventsimWarning")

ROWS = np.arange(7200)
HEADINGS = "time_s,ecg_mV\n"


def stream(recording, **options):
    found = []
    return np.concatenate(list(chip_chunks(recording, found=found, **options))), found


@pytest.mark.parametrize("size", [4096, 4097, 4099, 1 << 19])
def test_short_gaps_are_bridged_wherever_chunks_end(size):
    ramp = ROWS / 200
    holed = ramp.copy()
    holed[[700, 4094, 4095, 4096, 4097, 4098]] = np.nan
    with pytest.warns(EventsimWarning, match="has 2 gaps of 16 ms or less"):
        counts, found = stream(from_array(holed, 360, name="a"), size=size)
    assert (counts.tolist(), found) == (ROWS.tolist(), [])


@pytest.mark.parametrize("start", [1000, 4091, 4093, 4095])
def test_a_gap_that_could_hide_a_wave_is_not(long_ecg, start):
    holed = long_ecg.copy()
    holed[start : start + 6] = np.nan
    counts, found = stream(from_array(holed, 360, name="a"), size=4096)
    assert np.flatnonzero(counts == MISSING).tolist() == list(range(start, start + 6))
    assert [stretch.reason for stretch in found] == ["missing samples"]


def test_dropped_rows_are_bridged_too(write, table, long_ecg):
    kept = ~np.isin(ROWS, [1000, 3000, 3001])
    recording = open_recording(write(HEADINGS + table(ROWS[kept] / 360, long_ecg[kept])))
    with pytest.warns(EventsimWarning, match="has 2 gaps"):
        counts, found = stream(recording)
    assert found == []
    assert np.array_equal(counts[kept], np.rint(long_ecg * 200)[kept])


def test_rows_dropped_too_often_to_stand_out(write, table, long_ecg, signal_of):
    kept = np.random.default_rng(0).random(len(ROWS)) > 0.03
    recording = open_recording(write(HEADINGS + table((ROWS[kept] / 360).round(4), long_ecg[kept])))
    assert recording.rate_hz == 360
    assert np.array_equal(signal_of(recording), np.where(kept, long_ecg, np.nan), equal_nan=True)


def test_scattered_blank_rows_are_counted(write, long_ecg):
    text = "".join("\n" if row % 700 == 9 else f"{v}\n" for row, v in enumerate(long_ecg))
    with pytest.warns(EventsimWarning, match="blank rows in 11 places"):
        open_recording(write(text), fs=360, unit="mV")


def arrival(packet, late):
    """The rows, with each packet in `late` held back by so many others."""
    number = (ROWS // packet).astype(float)
    for which, by in late.items():
        number[number == which] += by + 0.5
    return np.argsort(number, kind="stable")


@pytest.mark.parametrize("rate", [130, 360, 512, 900, 4000])
@pytest.mark.parametrize("decimals", [3, 6])
@pytest.mark.parametrize(
    ("packet", "late"),
    [(73, {0: 1, 20: 1, 50: 3}), (20, dict.fromkeys(range(0, 350, 4), 1)), (8, {99: 40})],
)
def test_late_packets_go_back_to_their_place(rate, decimals, packet, late):
    packet += -packet % 4 * (rate == 4000)  # No packet ends within one of the stamps.
    order = arrival(packet, late)
    stamps = np.round(ROWS / rate + 1e-4 * (rate != 4000), 9)
    stamps = np.floor(stamps * 10**decimals + 1e-6) / 10**decimals
    assert order[restored_order(stamps[order])].tolist() == ROWS.tolist()


@pytest.mark.parametrize("stamp", ["each row", "repeated", "once"])
def test_swapped_packets_read_as_the_clean_file(write, table, long_ecg, signal_of, stamp):
    stamps = (ROWS if stamp == "each row" else ROWS // 72 * 72) / 360
    stamps = np.where((stamp == "once") & (ROWS % 72 > 0), np.nan, stamps)
    order = arrival(72, {10: 1, 40: 2})
    with pytest.warns(EventsimWarning, match="360 rows .* out of order"):
        recording = open_recording(write(HEADINGS + table(stamps[order], long_ecg[order])))
    assert recording.rate_hz == 360
    assert np.array_equal(signal_of(recording), long_ecg)


@pytest.mark.parametrize("headings", ["", HEADINGS])
def test_every_packet_may_be_out_of_place(write, table, long_ecg, signal_of, headings):
    delays = np.random.default_rng(0).normal(0, 2, 720)
    order = np.argsort(ROWS // 10 + delays[ROWS // 10], kind="stable")
    path = write(headings + table(ROWS[order] / 360, long_ecg[order]))
    with pytest.warns(EventsimWarning, match="out of order"):
        assert np.array_equal(signal_of(open_recording(path, unit="mV")), long_ecg)


def test_a_packet_that_arrives_twice(write, table, long_ecg, signal_of):
    rows = np.r_[:2000, 1980:5000, 4940:4960, 5000:7200]
    with pytest.warns(EventsimWarning, match="40 rows .* repeat earlier ones"):
        recording = open_recording(write(HEADINGS + table(rows / 360, long_ecg[rows])))
    assert np.array_equal(signal_of(recording), long_ecg)


def test_a_packet_lost_beside_a_late_one():
    order = arrival(72, {10: 2})
    order = order[order // 72 != 11]
    assert order[restored_order(order / 360)].tolist() == sorted(order)


def test_newest_first(write, table, long_ecg, signal_of):
    with pytest.warns(EventsimWarning, match="out of order"):
        recording = open_recording(write(HEADINGS + table(ROWS[::-1] / 360, long_ecg[::-1])))
    assert np.array_equal(signal_of(recording), long_ecg)


UNSORTABLE = {
    "jitter": ROWS + np.random.default_rng(0).normal(0, 0.5, len(ROWS)),
    "much jitter": ROWS + np.random.default_rng(0).normal(0, 5, len(ROWS)),
    "set back": ROWS - 700 * (ROWS >= 3000),
    "set back between samples": ROWS - 700.5 * (ROWS >= 3000),
    "restarted": ROWS % 3600,
    "a wild stamp": np.where(ROWS == 5000, 1e6, ROWS),
    "a stamp of zero": np.where(ROWS == 5000, 0, ROWS),
    "an excursion": ROWS - 500.3 * (abs(ROWS - 3000) < 20),
}


@pytest.mark.parametrize("clock", UNSORTABLE)
@pytest.mark.parametrize("rate", [360, 512])
@pytest.mark.parametrize("decimals", [3, 6])
def test_sound_samples_are_never_shuffled(clock, rate, decimals):
    assert restored_order(np.round(UNSORTABLE[clock] / rate, decimals)) is None


@pytest.mark.parametrize("shift", [-700, -90, 4, 90, 3000])
@pytest.mark.parametrize("rows_off", [3, 15, 16, 17, 40, 300])
def test_a_clock_that_comes_back_adds_no_time(write, table, long_ecg, signal_of, shift, rows_off):
    stamps = (ROWS + shift * (rows_off > (ROWS - 400) % 900)) / 360
    with warnings.catch_warnings(action="ignore", category=EventsimWarning):
        recording = open_recording(write(HEADINGS + table(stamps.round(4), long_ecg)))
    assert recording.rate_hz == 360
    assert np.array_equal(signal_of(recording), long_ecg)


OFFSETS = {
    "three levels": np.array([0, 180, 70])[ROWS // 400 % 3],
    "long steps": np.array([0, 3600, 7200])[ROWS // 700 % 3],
    "not back at the end": ROWS // 2000 % 2 * 100,
    "every few rows": ROWS // 50 % 2 * 36.4,
    "fast, and often set right": ROWS % 900 * 0.002,
}


@pytest.mark.parametrize("offsets", OFFSETS)
def test_other_clocks_that_come_back(write, table, long_ecg, signal_of, offsets):
    path = write(HEADINGS + table((ROWS + OFFSETS[offsets]) / 360, long_ecg))
    with warnings.catch_warnings(action="ignore", category=EventsimWarning):
        recording = open_recording(path)
    assert recording.rate_hz == 360
    assert np.array_equal(signal_of(recording), long_ecg)


def test_a_clock_that_wanders_does_not_drift(write, table, long_ecg, signal_of):
    offsets = np.random.default_rng(0).integers(-100, 100, 20) * (np.arange(20) % 19 > 0)
    stamps = (ROWS + offsets[ROWS // 360]) / 360
    with warnings.catch_warnings(action="ignore", category=EventsimWarning):
        signal = signal_of(open_recording(write(HEADINGS + table(stamps, long_ecg))))
    assert np.array_equal(signal[~np.isnan(signal)], long_ecg[~np.isnan(signal)])
    assert np.isnan(signal).sum() < 20


@pytest.mark.parametrize(
    ("heading", "stamps", "options"),
    [
        ("time_us", (ROWS * 2500 + 2**32 - 9_000_000) % 2**32, {}),
        ("time_us", (ROWS // 16 * 40_000 + 2**32 - 9_000_000) % 2**32, {}),
        ("seconds", (ROWS / 400 + 50).round(4) % 60, {}),
        *(("n", ROWS % top, {"fs": 400}) for top in (1000, 1024)),
    ],
)
def test_a_clock_that_wraps_goes_on(write, table, long_ecg, signal_of, heading, stamps, options):
    recording = open_recording(write(f"{heading},ecg_mV\n" + table(stamps, long_ecg)), **options)
    assert recording.rate_hz == 400
    assert np.array_equal(signal_of(recording), long_ecg)
