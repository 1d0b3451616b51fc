"""A beat's way through the adaptive front end, from its samples to its cells' levels."""

from typing import NamedTuple

import numpy as np

from eventsim.beats.adaptive import comparison, membership, quality, rhythm
from eventsim.beats.adaptive.records import Beat
from eventsim.beats.adaptive.running import incremented
from eventsim.beats.segment import Beats
from eventsim.jit import kernel, rule
from eventsim.jit.records import fields_of, integer_fields, record_of
from eventsim.model.family_memory import FamilyMemory, blank_memory, checked_memory
from eventsim.params.ecg import CLASSES, UNLABELLED
from eventsim.params.families import (
    LATENCY_CELLS,
    P_WAVE_POINTS,
    SHAPE_POINTS,
    SHAPE_START,
    Families,
)
from eventsim.params.family_words import NEURON_WORDS, PATIENT_WORDS, Family, Patient
from eventsim.params.measures import MEASURES
from eventsim.spikes.families import FIRING, FamilyLayer, Firing, learnt_point, make_family_layer

_CLASSES = len(CLASSES)
#: Stands in for a number of requests, when every label is given.
_UNASKED = -1
_PATIENT, _FAMILY, _BEAT = map(fields_of, (Patient, Family, Beat))
_MEASURES = integer_fields(MEASURES)


class _Settings(NamedTuple):
    #: One record, of the parameters that are numbers.
    numbers: np.ndarray
    #: Rows of (place in `MEASURES`, direction, threshold, shift).
    cells: np.ndarray
    ask_at: np.ndarray


class _State(NamedTuple):
    layer: FamilyLayer
    families: np.ndarray
    #: One record, and the two arrays that follow it in `FamilyMemory.patient`.
    patient: np.ndarray
    p_wave: np.ndarray
    spreads: np.ndarray
    #: One number: how many more requests are answered, or _UNASKED.
    answers: np.ndarray


class AdaptiveFrontEnd:
    """Starts from `memory`, or as after reset.

    With `answers`, a beat gets its label only if it asks, and only that many do.
    """

    def __init__(
        self, params: Families, memory: FamilyMemory | None = None, answers: int | None = None
    ) -> None:
        self._params = params
        # Without its seed, the record has one type for all networks, and compiles once.
        numbers = vars(params) | {"random_weights": None, "learns": params.learns}
        cells = [(MEASURES.index(measure), *rest) for measure, *rest in params.measure_cells]
        self._settings = _Settings(
            record_of(numbers),
            np.array(cells, np.int64).reshape(-1, 4),
            np.array(params.ask_at, np.int64),
        )
        blank = blank_memory(params)
        self._first_weights, self._cells = blank.weights, params.cells
        memory = blank if memory is None else checked_memory(params, memory)
        self._words, self._statistics = memory.patient, memory.statistics.T.copy()
        singles = len(NEURON_WORDS) + len(PATIENT_WORDS)
        words, p_wave, spreads = np.split(self._words, [singles, singles + P_WAVE_POINTS])
        self._state = _State(
            make_family_layer(params, memory.weights),
            self._statistics.view(_FAMILY).ravel(),
            words.view(_PATIENT),
            p_wave,
            spreads,
            np.array([_UNASKED if answers is None else answers]),
        )

    @property
    def memory(self) -> FamilyMemory:
        """A copy of all that has been learnt so far."""
        weights = self._state.layer.weights[:, : self._params.neurons]
        return FamilyMemory(weights, self._statistics.T, self._words).copy()

    def restart(self) -> None:
        """Forget the patient, as the chip does at its restart command."""
        self._state.layer.weights[:, : self._params.neurons] = self._first_weights
        self._statistics[:] = self._words[:] = 0

    def levels(self, beats: Beats) -> np.ndarray:
        """[beat, cell], for the recording's next beats."""
        return self.encode(beats)[0]

    def encode(
        self, beats: Beats, labels: np.ndarray | None = None, measures: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The levels and a `FIRING` for each beat. A beat's label is given after it.

        `measures`, an int64 array of [beat, measure], receives what the levels were made from.
        """
        count = len(beats.rr)
        labels = np.full(count, UNLABELLED) if labels is None else labels
        measures = np.zeros((1, len(MEASURES)), np.int64) if measures is None else measures
        levels, firings = np.zeros((count, self._cells), np.uint8), np.zeros(count, FIRING)
        inputs = (
            beats.rr.astype(np.int64),
            np.ascontiguousarray(beats.samples, np.int16),
            labels.astype(np.int64),
        )
        named = measures.view(_MEASURES).ravel()
        _encode(self._settings, self._state, inputs, (measures, named, levels, firings))
        return levels, firings


@kernel
def _encode(
    settings: _Settings,
    state: _State,
    inputs: tuple[np.ndarray, np.ndarray, np.ndarray],
    outputs: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
) -> None:
    (intervals, samples, labels), (values, named, levels, firings) = inputs, outputs
    params, patient, families = settings.numbers[0], state.patient[0], state.families
    layer, beats = state.layer, np.zeros(1, _BEAT)
    slopes = np.zeros(samples.shape[1] - 1, np.int64)
    points = np.zeros(SHAPE_START + SHAPE_POINTS, np.int64)
    usual, differences = np.zeros(SHAPE_POINTS, np.int64), np.zeros(SHAPE_POINTS, np.int64)
    for number, rr in enumerate(intervals):
        row = min(number, len(named) - 1)
        beat, measures, shape = beats[0], named[row], points[SHAPE_START:]
        membership.take_label(params, patient, families)
        patient.beats = incremented(patient.beats)
        quality.find_slopes(samples[number], slopes)
        quality.find_points(slopes, points)
        quality.measure_quality(patient, beat, slopes, points, measures)
        rhythm.measure_rhythm(params, patient, beat, rr, measures)

        membership.join_family(params, patient, families, layer, beat, shape, measures)
        membership.learn_family(params, patient, families, layer, beat, shape, measures)
        membership.choose_normal(params, patient, families, beat)

        if patient.normal_age == 0:
            comparison.start_spreads(patient, state.spreads, shape)
        comparison.age_normal(params, patient, beat)
        for point in range(SHAPE_POINTS):
            usual[point] = learnt_point(layer, patient.normal, point)
            differences[point] = shape[point] - usual[point]
        comparison.compare_points(
            params, beat, usual, differences, state.spreads, levels[number], measures
        )
        normal = families[patient.normal]
        comparison.compare_shape(patient, normal, beat, usual, differences, measures)
        comparison.compare_p_wave(patient, beat, points, state.p_wave, measures)
        membership.measure_family(patient, families, beat, measures)

        _set_levels(params, settings.cells, values[row], levels[number, LATENCY_CELLS:])
        _note_firing(settings, state, beat, shape, firings[number])
        _offer_label(state, labels[number], firings[number])
    # `beat` points into this array, which Numba would otherwise free at its last mention.
    beats[0].size = 0


@rule
def _set_levels(
    params: Families, cells: np.ndarray, values: np.ndarray, levels: np.ndarray
) -> None:
    for cell in range(len(cells)):
        beyond = (values[cells[cell, 0]] - cells[cell, 2]) * cells[cell, 1]
        levels[cell] = min(max((beyond >> cells[cell, 3]) + 1, 0), params.top)
    for cell in range(len(cells), len(levels)):
        levels[cell] = params.top


@rule
def _note_firing(
    settings: _Settings, state: _State, beat: Beat, shape: np.ndarray, firing: Firing
) -> None:
    params, patient = settings.numbers[0], state.patient[0]
    members = state.families[patient.family].members
    firing.neuron, firing.is_new = patient.family, members == 1
    firing.is_normal = patient.family == patient.normal
    firing.learnt = beat.teaches and params.learns
    for nth in settings.ask_at:
        firing.asks |= members == nth and not firing.is_normal
    for point, value in enumerate(shape):
        firing.points[point] = value


@rule
def _offer_label(state: _State, label: int, firing: Firing) -> None:
    answered = firing.asks and state.answers[0] > 0
    if 0 <= label < _CLASSES and (answered or state.answers[0] == _UNASKED):
        state.patient[0].label, firing.labelled = label + 1, True
        state.answers[0] -= answered
