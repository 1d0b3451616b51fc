"""Lost samples, packets out of order and wavering clocks cost no beats."""


import numpy as np
import pytest

from eventsim.errors import EventsimWarning
from eventsim.params.ecg import MISSING
from eventsim.recording import chip_chunks, from_array

pytestmark = pytest.mark.filterwarnings("error::eventsim.errors.EventsimWarning")

ROWS = np.arange(7200)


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
