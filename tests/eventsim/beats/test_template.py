import numpy as np
import pytest

from eventsim.beats.segment import Beats
from eventsim.beats.template import TemplateFrontEnd
from eventsim.errors import EventsimError
from eventsim.params.ecg import RR_UNKNOWN
from eventsim.params.lean import LEAN
from eventsim.params.template import Measure

PARAMS = LEAN.front_end
SHAPE_CELLS = 2 * PARAMS.points
MEASURES = np.array([measure for measure, _ in PARAMS.rhythm_cells])
#: A beat with this many shape levels stands out.
ODD = 15


def bump(centre, width, height):
    return height * np.exp(-(((np.arange(PARAMS.samples) - centre) / width) ** 2))


NORMAL = bump(22, 1.5, 250) + bump(45, 5, 50)
WIDE = bump(24, 5, -300) + bump(45, 6, 90)


def beats(shapes, rr=300, gain=1, offset=0):
    noise = np.random.default_rng(0).normal(0, 2, (len(shapes), PARAMS.samples))
    samples = np.rint(gain * (np.array(shapes) + noise)) + offset
    return Beats(np.arange(len(shapes)), np.resize(rr, len(shapes)), samples.astype(np.int16))


def levels(*args, params=PARAMS, **options):
    return TemplateFrontEnd(params).levels(beats(*args, **options)).astype(int)


def shape_levels(*args, **options):
    return levels(*args, **options)[:, :SHAPE_CELLS].sum(axis=1)


def active_measures(row):
    return set(MEASURES[row[SHAPE_CELLS:] > 0]) - {Measure.BIAS}


def test_usual_beats_drive_only_the_bias():
    settled = levels([NORMAL] * 100)[40:]
    assert not settled[:, :SHAPE_CELLS].any()
    assert (settled[:, SHAPE_CELLS:] == (MEASURES == Measure.BIAS)).all()


def test_batches_do_not_matter():
    whole = beats([NORMAL, NORMAL, WIDE] * 30, rr=[400, 300, 200, RR_UNKNOWN, 310])
    front_end = TemplateFrontEnd(PARAMS)
    parts = zip(*(np.split(column, [0, 1, 2, 2, 31, 77]) for column in whole), strict=True)
    pieced = np.concatenate([front_end.levels(Beats(*part)) for part in parts])
    assert np.array_equal(pieced, TemplateFrontEnd(PARAMS).levels(whole))


def test_an_offset_changes_nothing():
    shapes = [NORMAL] * 20 + [WIDE]
    assert np.array_equal(levels(shapes, offset=-30001), levels(shapes))


@pytest.mark.parametrize("gain", [-1, 0.4, 4, -3])
def test_gain_and_polarity_change_little(gain):
    shapes = [NORMAL] * 60 + [WIDE]
    usual, scaled = (levels(shapes, gain=each)[-1, :SHAPE_CELLS] for each in (1, gain))
    assert usual.sum() > ODD
    assert np.abs(scaled - usual).sum() < usual.sum() / 4


@pytest.mark.parametrize(
    ("rr", "expected"),
    [
        (300, set()),
        (RR_UNKNOWN, set()),
        (260, {Measure.EARLY, Measure.SURPRISE, Measure.SUDDEN}),
        (120, {Measure.EARLY, Measure.SURPRISE, Measure.SUDDEN, Measure.FAST}),
        (500, {Measure.LATE}),
    ],
)
def test_what_an_interval_drives(rr, expected):
    assert active_measures(levels([NORMAL] * 61, rr=[300] * 60 + [rr])[-1]) == expected


def test_rhythm_levels_worked_by_hand():
    # 320 is 1.25 x 2^8 and 48 is 1.5 x 2^5, so their logarithms are 132 and 88.
    changes = {"early": [-44, -45, -46, -60], "rhythm_shift": 0, "rhythm_top": 5}
    params = PARAMS.changed(changes | {"window_length": 1})
    row = levels([NORMAL] * 9, rr=[320] * 8 + [272], params=params)[-1]
    assert row[SHAPE_CELLS:][:4].tolist() == [0, 1, 2, 5]


def test_a_gap_leaves_the_mean_interval_alone():
    after = levels([NORMAL] * 70, rr=[300] * 60 + [RR_UNKNOWN] * 9 + [300])[-1]
    assert active_measures(after) == set()


def test_an_irregular_rhythm_takes_the_surprise_out_of_an_early_beat():
    irregular = np.random.default_rng(1).integers(200, 400, 99).tolist()
    steady, uneven = (
        levels([NORMAL] * 100, rr=[*before, 230])[-1, SHAPE_CELLS:]
        for before in ([300] * 99, irregular)
    )
    surprise = MEASURES == Measure.SURPRISE
    assert 2 * uneven[surprise].sum() < steady[surprise].sum()
    assert uneven[MEASURES == Measure.IRREGULAR].sum() > steady[MEASURES == Measure.IRREGULAR].sum()


@pytest.mark.parametrize("odd", [0, 1, 2])
def test_an_early_odd_beat_among_the_first_does_not_become_the_template(odd):
    shapes, rr = [NORMAL] * 6 + [WIDE], [RR_UNKNOWN] + [300] * 5 + [200]
    shapes[odd], rr[odd + 1] = WIDE, 400
    if odd:
        rr[odd] = 200
    found = shape_levels(shapes, rr=rr)
    assert found[3:6].max() <= 2
    assert found[6] > ODD


def test_a_premature_beat_is_compared_even_while_the_template_is_seeded():
    assert shape_levels([NORMAL, NORMAL, WIDE], rr=[RR_UNKNOWN, 300, 200])[2] > ODD


def test_bigeminy_that_opens_on_the_odd_beat_still_finds_the_usual_shape():
    settled = shape_levels([WIDE, NORMAL] * 100, rr=[200, 400])[140:]
    assert settled[::2].min() > ODD
    assert settled[1::2].max() == 0


def test_a_run_of_odd_beats_stands_out_to_its_end_and_leaves_no_mark():
    found = shape_levels([NORMAL] * 60 + [WIDE] * 8 + [NORMAL])
    assert found[60:68].min() > ODD
    assert found[68] <= 2


def test_a_lasting_change_of_shape_becomes_the_usual():
    found = shape_levels([NORMAL] * 60 + [WIDE] * 200 + [NORMAL])
    assert found[60] > ODD
    assert found[160:260].max() == 0


def test_windows_are_named():
    assert len(PARAMS.window_names) == PARAMS.windows
    straddling = PARAMS.changed({"skipped_points": 11, "points": 15, "bias_cells": 6})
    assert straddling.window_names[0] == "Shape, 6 to 50 ms"
    assert straddling.window_names[7] == "Shape, 317 to 339 ms, early"


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"bias_cells": 5}, "multiple of window_length"),
        ({"points": 2, "skipped_points": 0}, "from 56 to 256"),
        ({"points": 28}, "has 31 points"),
        ({"warm_up_beats": 2}, "seed_beats exceeds"),
        ({"rhythm_top": 8}, "level_bits"),
    ],
)
def test_sizes_that_do_not_fit_are_refused(changes, complaint):
    with pytest.raises(EventsimError, match=complaint):
        PARAMS.changed(changes)
