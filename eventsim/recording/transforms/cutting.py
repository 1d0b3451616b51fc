"""Cutting a recording into strips, each a recording of its own."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise

from eventsim.recording.annotations import Annotations, Episode
from eventsim.recording.channel import Piece, read_pieces
from eventsim.recording.recording import Recording


def cuts_every(recording: Recording, seconds: float) -> tuple[int, ...]:
    """Where each strip but the first starts. The last takes the remainder, so none is a sliver."""
    step = round(min(seconds, recording.duration_s + 1) * recording.rate_hz)
    return tuple(range(step, recording.length - step + 1, step))


def cut(recording: Recording, cuts: Sequence[int]) -> list[Recording]:
    """Each strip keeps the recording's name, and has its own part of the labels."""
    if not cuts:
        return [recording]
    return [_strip(recording, *ends) for ends in pairwise([0, *cuts, recording.length])]


def _strip(recording: Recording, start: int, stop: int) -> Recording:
    def within(first: int, last: int) -> list[tuple[int, int]]:
        first, last = max(first, start), min(last, stop)
        return [(first - start, last - start)] if first < last else []

    marks = recording.annotations
    if marks:
        beats = slice(*marks.samples.searchsorted([start, stop]))
        marks = Annotations(
            marks.samples[beats] - start,
            marks.classes[beats],
            [part for episode in marks.flutter for part in within(*episode)],
            [Episode(*part, name) for *ends, name in marks.rhythms for part in within(*ends)],
            marks.escapes[(marks.escapes >= start) & (marks.escapes < stop)] - start,
        )
    return replace(
        recording,
        length=stop - start,
        read=partial(read_pieces, [Piece(0, stop - start, recording.read, start)]),
        annotations=marks,
        clock_jumps=tuple(part for jump in recording.clock_jumps for part in within(*jump)),
    )
