"""The streaming R-peak detector: the golden model of `hdl.detector`."""

import numpy as np

from eventsim.jit import kernel, rule
from eventsim.jit.records import fields_of
from eventsim.params.detector import (
    CLEAR_OF_NOISE,
    FILTER_DELAY_SAMPLES,
    FILTER_TAPS,
    HEIGHT_FRACTION_BITS,
    INITIAL_LEVEL,
    LEARNING_SAMPLES,
    LEVEL_SHIFT,
    LEVEL_SINK,
    MASK_HEADROOM,
    MAX_WAIT_SAMPLES,
    MIN_HEIGHT,
    MIN_WAIT_SAMPLES,
    OCTAVE,
    POLARITY_BITS,
    POLARITY_BONUS,
    PROMPT_DEFICIT,
    SETTLE_SAMPLES,
    WAIT_SHIFT,
)
from eventsim.params.ecg import MISSING

_TAPS = np.array(FILTER_TAPS, np.int16)
_HISTORY_SAMPLES = len(FILTER_TAPS) - 1
_MAX_VOTES = 1 << (POLARITY_BITS - 1)
_BLOCK_SAMPLES = 1 << 14
_NO_CANDIDATE = 0


class _State:
    #: Of the next sample.
    position: int
    #: Samples since the start or the last missing one.
    readable: int
    #: The height of recent beats, and the running median of all heights.
    level: int
    noise: int
    #: What a wave must exceed so soon after a beat.
    mask: int
    #: Below zero if recent beats pointed down.
    polarity: int
    #: The height of the wave that may prove a beat, its sign, and its age in samples.
    candidate: int
    candidate_down: bool
    age: int


class PeakDetector:
    """Finds R peaks in int16 samples at the chip's rate, however they are cut into chunks."""

    def __init__(self) -> None:
        self._state = np.zeros(1, fields_of(_State))
        self._state["level"] = INITIAL_LEVEL
        self._history = np.zeros(_HISTORY_SAMPLES, np.int16)
        #: The first samples, held back until there are enough to learn the level from.
        self._opening: np.ndarray | None = np.zeros(0, np.int16)

    def feed(self, samples: np.ndarray) -> np.ndarray:
        """The peaks that these samples confirm, counted from the first sample ever fed."""
        found = [np.zeros(0, np.int64)]
        if self._opening is not None:
            samples = self._opening = np.concatenate([self._opening, samples], dtype=np.int16)
            if len(samples) < LEARNING_SAMPLES:
                return found[0]
            self._opening = None
            _learn_level(self._state, *self._filtered(samples[:LEARNING_SAMPLES]))
        for start in range(0, len(samples), _BLOCK_SAMPLES):
            block = samples[start : start + _BLOCK_SAMPLES]
            found.append(_pick_peaks(self._state, *self._filtered(block)))
        return np.concatenate(found)

    def _filtered(self, samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The filter's output for each sample, and whether that sample is missing."""
        signal = np.concatenate([self._history, samples], dtype=np.int16)
        self._history = signal[-_HISTORY_SAMPLES:]
        return _band_pass(signal), samples == MISSING


@kernel
def _band_pass(signal: np.ndarray) -> np.ndarray:
    waves = np.zeros(len(signal) - _HISTORY_SAMPLES, np.int32)
    for lag, tap in enumerate(_TAPS):
        lagged = signal[_HISTORY_SAMPLES - lag :]
        for index in range(len(waves)):
            waves[index] += tap * lagged[index]
    return waves


@kernel
def _learn_level(states: np.ndarray, waves: np.ndarray, missing: np.ndarray) -> None:
    state: _State = states[0]
    for index, wave in enumerate(waves):
        height = _measure(state, wave, missing[index])
        if height >= MIN_HEIGHT:
            state.candidate = max(state.candidate, height)
        if state.candidate != _NO_CANDIDATE:
            _follow_candidate(state)
    state.candidate = _NO_CANDIDATE
    state.readable = 0


@kernel
def _pick_peaks(states: np.ndarray, waves: np.ndarray, missing: np.ndarray) -> np.ndarray:
    state: _State = states[0]
    peaks = np.empty(len(waves) // MIN_WAIT_SAMPLES + 1, np.int64)
    count = 0
    for index, wave in enumerate(waves):
        height = _measure(state, wave, missing[index])
        state.mask = max(state.mask - 1, 0)
        if height >= MIN_HEIGHT and height > max(state.candidate, state.mask):
            state.candidate, state.candidate_down, state.age = height, wave < 0, 0
        elif state.candidate != _NO_CANDIDATE:
            state.age += 1
            if _has_waited_enough(state):
                peaks[count] = state.position - state.age - FILTER_DELAY_SAMPLES
                count += 1
                _accept_candidate(state)
            elif state.age == MAX_WAIT_SAMPLES:
                _give_up_candidate(state)
        state.position += 1
    return peaks[:count]


@rule
def _measure(state: _State, wave: int, missing: bool) -> int:
    """The height of the next wave, which also moves the noise estimate."""
    state.readable = 0 if missing else state.readable + 1
    height = 0
    if state.readable >= SETTLE_SAMPLES:
        usual_way = (wave < 0) == (state.polarity < 0)
        height = _logarithm(~wave if wave < 0 else wave) + POLARITY_BONUS * usual_way
    state.noise += 1 if height >= state.noise else -1
    return height


@rule
def _logarithm(magnitude: int) -> int:
    """OCTAVE · log2(magnitude / OCTAVE), straight between powers of two, and never below zero."""
    octaves = 0
    for step in (16, 8, 4, 2, 1):
        octaves += step * (magnitude >> (octaves + step) >= OCTAVE)
    return max((octaves << HEIGHT_FRACTION_BITS) + (magnitude >> octaves) - OCTAVE, 0)


@rule
def _has_waited_enough(state: _State) -> bool:
    extra_wait = state.age - MIN_WAIT_SAMPLES
    deficit = state.level - state.candidate
    return extra_wait >= 0 and deficit <= PROMPT_DEFICIT + (extra_wait >> WAIT_SHIFT)


@rule
def _accept_candidate(state: _State) -> None:
    _follow_candidate(state)
    state.mask = max(state.candidate + MASK_HEADROOM - state.age, 0)
    vote = -1 if state.candidate_down else 1
    state.polarity = min(max(state.polarity + vote, -_MAX_VOTES), _MAX_VOTES - 1)
    state.candidate = _NO_CANDIDATE


@rule
def _give_up_candidate(state: _State) -> None:
    if state.candidate - state.noise >= CLEAR_OF_NOISE:
        _follow_candidate(state)
    else:
        state.level -= LEVEL_SINK
    state.candidate = _NO_CANDIDATE


@rule
def _follow_candidate(state: _State) -> None:
    state.level += (state.candidate - state.level) >> LEVEL_SHIFT
