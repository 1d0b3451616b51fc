import numpy as np

from eventsim import Annotations, from_array
from eventsim.recording.annotations import from_symbols
from eventsim.recording.transforms.cutting import cut
from eventsim.score.confusion import NO_BEAT, Score
from eventsim.score.reference import score_beats

N, S, V = 0, 1, 2


def pairs(marks, answers, *, peaks="detect", from_s=0, flutter=(), length=3600):
    """The (reference, answer) cells of the confusion matrix that are not zero."""
    annotations = Annotations(*map(np.array, zip(*marks.items(), strict=True)), list(flutter))
    recording = from_array(np.zeros(length), 360, name="r", annotations=annotations)
    samples, classes = map(np.array, zip(*answers.items(), strict=True))
    matrix = score_beats(recording, samples, classes, peaks, from_s).matrix
    return {(row, column): matrix[row, column] for row, column in np.argwhere(matrix).tolist()}


def test_a_detection_counts_within_150_ms():
    found = pairs({500: N, 1000: V}, {554: N, 1055: V})
    assert found == {(N, N): 1, (V, NO_BEAT): 1, (NO_BEAT, V): 1}


def test_a_beat_whose_window_leaves_the_record_is_not_missed():
    assert pairs({89: V, 500: N, 3439: V}, {500: N}) == {(N, N): 1}
    assert pairs({90: V, 500: N, 3438: V}, {500: N}) == {(N, N): 1, (V, NO_BEAT): 2}


def test_the_label_says_which_side_of_the_start_a_beat_is_on():
    assert pairs({719: V, 1500: N}, {725: V, 1500: N}, from_s=2) == {(N, N): 1}
    assert pairs({720: V}, {715: V}, from_s=2) == {(V, V): 1}


def test_flutter_is_left_out_only_for_detected_peaks():
    marks, flutter = {500: N, 1200: V}, [(1000, 2000)]
    assert pairs(marks, {500: N, 1500: V}, flutter=flutter) == {(N, N): 1}
    assert pairs(marks, marks, peaks="annotated", flutter=flutter) == {(N, N): 1, (V, V): 1}


def test_beats_long_after_the_last_label_are_not_false():
    assert pairs({500: N}, {500: N, 3000: V}, length=100_000) == {(N, N): 1}
    assert pairs({500: N}, {500: N, 3000: V}) == {(N, N): 1, (NO_BEAT, V): 1}


def test_ec57_counts_escape_beats_as_s():
    samples = np.arange(1, 8) * 400
    annotations = from_symbols(samples, list("NAejjjE"), 3600)
    recording = from_array(np.zeros(3600), 360, name="r", annotations=annotations)
    found = np.delete(samples, 5) + 3
    score = score_beats(recording, found, np.array([N, S, S, N, N, V]), "detect", 0)
    for each in (score, Score.total([score, score])):
        assert (each.sveb.sensitivity, each.sveb.precision) == (100, 50)
        assert (each.sveb_ec57.sensitivity, each.sveb_ec57.precision) == (40, 100)
    strips = [strip.annotations.escapes.tolist() for strip in cut(recording, [1500])]
    assert strips == [[1200], [100, 500, 900]]
