"""The lean front end: the golden model of `hdl.frontend.template`.

It is causal and uses no labels. Every comparison is a ratio, made by subtracting logarithms, so the
signal's gain does not matter and nothing is multiplied or divided.

Shape: a high-pass filter removes baseline wander, and pairs of samples make points. Each point is
compared with the patient's template, and the difference with that point's spread, which is the
running median of its differences. Noise, and jitter on the QRS slopes, thus raise the bar where
they occur, and a floor keeps a very clean signal quiet. A premature beat moves neither template nor
spread, which keeps the template on the normal beats of bigeminy.

Rhythm: each `Measure` has a cell for each of its thresholds. After a gap the interval is unknown.
That beat drives only the bias cells, leaves the mean alone, and does not count as premature.
"""

import numpy as np

from eventsim.beats.logarithm import log, magnitude
from eventsim.beats.segment import Beats
from eventsim.jit import kernel, rule
from eventsim.jit.records import fields_of, record_of
from eventsim.params.ecg import RR_UNKNOWN
from eventsim.params.template import (
    FAST_RR,
    SIZE_SHIFT,
    TEMPLATE_FRACTION,
    WAVE_BITS,
    Measure,
    Template,
)

_WAVE_LIMIT = 1 << (WAVE_BITS - 1)
_MEASURES = len(Measure)
#: The value of a measure that does not apply, which is under every threshold.
_SILENT = -1 << 16


class _State:
    #: In beats.
    age: int
    #: Of the intervals, with `mean_shift` fraction bits.
    mean: int
    previous_rr: int
    irregularity: int


class TemplateFrontEnd:
    def __init__(self, params: Template) -> None:
        self._params = record_of(vars(params))
        self._rhythm_cells = np.array(params.rhythm_cells, np.int64).reshape(-1, 2)
        self._state = np.zeros(1, fields_of(_State))
        self._template = np.zeros(params.points, np.int64)
        self._spreads = np.zeros(params.points, np.int64)

    def levels(self, beats: Beats) -> np.ndarray:
        """[beat, cell], for the recording's next beats."""
        memories = self._state, self._template, self._spreads
        rr, samples = beats.rr.astype(np.int64), np.ascontiguousarray(beats.samples, np.int16)
        return _encode(self._params, self._rhythm_cells, memories, rr, samples)


@kernel
def _encode(
    settings: np.ndarray,
    rhythm_cells: np.ndarray,
    memories: tuple[np.ndarray, np.ndarray, np.ndarray],
    intervals: np.ndarray,
    samples: np.ndarray,
) -> np.ndarray:
    states, template, spreads = memories
    params, state = settings[0], states[0]
    shape_cells = 2 * params.points
    levels = np.zeros((len(intervals), shape_cells + len(rhythm_cells)), np.uint8)
    points, measures = np.zeros(params.points, np.int64), np.zeros(_MEASURES, np.int64)
    for beat, rr in enumerate(intervals):
        if state.mean == 0:
            state.mean = rr << params.mean_shift
        _find_points(params, samples[beat], points)
        premature = _is_premature(params, state, rr)
        if state.age < params.seed_beats and not premature:
            _start_template(params, points, template, spreads)
        else:
            _compare_shape(params, points, template, spreads, levels[beat])
            if not premature:
                _follow_shape(params, state, points, template, spreads)
        _measure_rhythm(params, state, rr, measures)
        for cell, (measure, threshold) in enumerate(rhythm_cells):
            level = (measures[measure] - threshold) >> params.rhythm_shift
            levels[beat, shape_cells + cell] = min(max(level, 0), params.rhythm_top)
        _follow_rhythm(params, state, rr)
        state.age += 1
    return levels


@rule
def _find_points(params: Template, samples: np.ndarray, points: np.ndarray) -> None:
    """Take the baseline from each sample, and add them up in pairs."""
    baseline = np.int64(samples[0]) << params.baseline_shift
    skipped = 2 * params.skipped_points
    for point in range(len(points)):
        points[point] = 0
    for index in range(skipped + 2 * len(points)):
        wave = samples[1 + index] - (baseline >> params.baseline_shift)
        baseline += wave
        if index >= skipped:
            points[(index - skipped) >> 1] += min(max(wave, -_WAVE_LIMIT), _WAVE_LIMIT - 1)


@rule
def _total_magnitude(template: np.ndarray) -> int:
    total = 0
    for usual in template:
        total += magnitude(usual >> TEMPLATE_FRACTION)
    return total


@rule
def _start_template(
    params: Template, points: np.ndarray, template: np.ndarray, spreads: np.ndarray
) -> None:
    for point, value in enumerate(points):
        template[point] = value << TEMPLATE_FRACTION
        spreads[point] = max(log(value) - params.first_spread_margin, 0)


@rule
def _compare_shape(
    params: Template,
    points: np.ndarray,
    template: np.ndarray,
    spreads: np.ndarray,
    levels: np.ndarray,
) -> None:
    """A point's first cell fires for a move the way the template points, its second against."""
    floor = log(_total_magnitude(template) >> SIZE_SHIFT) - params.spread_floor
    for point, usual in enumerate(template):
        difference = points[point] - (usual >> TEMPLATE_FRACTION)
        excess = log(difference) - max(spreads[point], floor) - params.spread_margin
        level = min(max(excess >> params.shape_shift, 0), (1 << params.level_bits) - 1)
        levels[2 * point + ((difference < 0) != (usual < 0))] = level


@rule
def _follow_shape(
    params: Template, state: _State, points: np.ndarray, template: np.ndarray, spreads: np.ndarray
) -> None:
    """Steps of a fixed size settle at the median, which a few odd beats cannot move far."""
    shift = params.warm_up_step_shift if state.age < params.warm_up_beats else params.step_shift
    step = (_total_magnitude(template) >> shift) + 1
    for point, usual in enumerate(template):
        difference = points[point] - (usual >> TEMPLATE_FRACTION)
        template[point] += -step if difference < 0 else step
        spreads[point] = _followed_spread(params, state, spreads[point], difference)


@rule
def _followed_spread(params: Template, state: _State, spread: int, difference: int) -> int:
    step = params.warm_up_spread_step if state.age < params.warm_up_beats else params.spread_step
    return spread + step if log(difference) > spread else max(spread - step, 0)


@rule
def _is_premature(params: Template, state: _State, rr: int) -> bool:
    mean = state.mean >> params.mean_shift
    return rr != RR_UNKNOWN and mean - rr > mean >> params.premature_shift


@rule
def _measure_rhythm(params: Template, state: _State, rr: int, measures: np.ndarray) -> None:
    for measure in range(_MEASURES):
        measures[measure] = _SILENT
    measures[Measure.BIAS.value] = 0
    if rr == RR_UNKNOWN or state.age == 0:
        return
    mean = state.mean >> params.mean_shift
    if rr <= mean:
        usual = max(state.irregularity, log(mean) - params.irregularity_floor)
        measures[Measure.EARLY.value] = log(mean - rr) - log(mean)
        measures[Measure.SURPRISE.value] = log(mean - rr) - usual
    else:
        measures[Measure.LATE.value] = log(mean - rr) - log(mean)
    if rr <= state.previous_rr:
        measures[Measure.SUDDEN.value] = log(state.previous_rr - rr) - log(mean)
    if rr <= FAST_RR:
        measures[Measure.FAST.value] = log(FAST_RR - rr)
    measures[Measure.IRREGULAR.value] = state.irregularity - log(mean)


@rule
def _follow_rhythm(params: Template, state: _State, rr: int) -> None:
    state.previous_rr = rr
    if state.age == 0:
        state.irregularity = params.first_irregularity
    elif rr != RR_UNKNOWN:
        early = (state.mean >> params.mean_shift) - rr
        state.irregularity = _followed_spread(params, state, state.irregularity, early)
        state.mean -= early
