"""Widths and end values. The dense reference checks every other entry of the tables."""

from eventsim.params import tables
from eventsim.params.formats import SILENT
from eventsim.params.layers import Encoder, Hidden, Neuron, Stdp


def test_exponentials_have_a_mean_of_one_and_fit_ten_bits():
    table = tables.exponentials()
    assert (len(table), min(table), max(table)) == (256, 0, 799)
    assert abs(sum(table) / 256 / 128 - 1) < 0.002


def test_the_bell_fits_twelve_bits_in_the_shortest_window():
    assert max(tables.bell(2)) < 4096


def test_decay_ends_at_its_first_zero_or_at_the_longest_gap():
    assert tables.decay(0.5, 100) == [4096, 554, 75, 10, 1, 0]
    assert len(tables.decay(200, 30)) == 30
    assert tables.decay(None, 30) == [4096]


def test_a_rate_too_low_for_the_interval_is_silent():
    assert tables.intervals(Encoder(bias_rate=0, level_rate=0.0005), 2) == [
        SILENT,
        SILENT,
        63968,
        42635,
    ]


def test_a_table_by_weight_has_at_most_an_entry_a_weight_and_saturates():
    hidden = Hidden(neuron=Neuron(efficacy_bits=2, fraction_bits=1), stdp=Stdp(a_minus=1))
    assert tables.depression(hidden) == [7] * 8
    assert len(tables.depression(Hidden())) == 64
