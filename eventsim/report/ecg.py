"""What the ECG viewer gets of each recording."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from eventsim.recording import Recording
from eventsim.report.markers import Markers, markers_of
from eventsim.report.packing import pack
from eventsim.report.strips import Detail, Strips
from eventsim.results.classification import ClassifiedBeats

MAX_RECORDS = 100
#: Over all records.
MAX_UNREADABLE = 5000
_OVERVIEW_BINS = 180
_LEAST_BIN_S = 2
#: An upper bound on a record's overview and notes, and on an unreadable stretch.
_RECORD_BYTES, _STRETCH_BYTES = 5000, 50


def viewer_records(results: Sequence[ClassifiedBeats], budget_bytes: int) -> list[dict[str, Any]]:
    """As JSON of at most `budget_bytes`. Of too many records, those with most errors are kept."""
    by_errors = sorted(results, key=_errors, reverse=True)
    shown = sorted(by_errors[:MAX_RECORDS], key=results.index)
    total_s = sum(result.recording.duration_s for result in shown)
    stretches = min(sum(len(result.unreadable) for result in shown), MAX_UNREADABLE)
    spare_bytes = budget_bytes - _RECORD_BYTES * len(shown) - _STRETCH_BYTES * stretches
    return [
        _record(
            result,
            int(spare_bytes * result.recording.duration_s / (total_s or 1)),
            MAX_UNREADABLE // len(shown),
        )
        for result in shown
    ]


def _errors(result: ClassifiedBeats) -> int:
    return int(result.score.matrix.sum() - result.score.matrix.trace()) if result.score else 0


def _record(result: ClassifiedBeats, budget_bytes: int, most_stretches: int) -> dict[str, Any]:
    recording, markers = result.recording, markers_of(result)
    strips = Strips(recording, markers, budget_bytes)
    listed = markers.take(np.isin(markers.samples // strips.length, list(strips.kept)))
    longest = sorted(result.unreadable, key=lambda each: each.start_s - each.stop_s)
    notes = _reductions(recording, strips)
    if len(longest) > most_stretches:
        notes.append(
            f"Of {len(longest):,} unreadable stretches, the {most_stretches:,} longest are shaded."
        )
    details = [strips.fine, strips.coarse]
    return {
        "name": recording.name,
        "rate_hz": recording.rate_hz,
        "duration_s": recording.duration_s,
        "labelled": result.score is not None,
        "scored_from_s": result.scored_from_s,
        "unreadable": [
            [round(each.start_s, 3), round(each.stop_s, 3), each.reason]
            for each in longest[:most_stretches]
        ],
        "overview": _overview(recording, markers),
        "marks": {name: pack(column) for name, column in listed._asdict().items()},
        "details": [detail._asdict() for detail in details],
        "strip_length": strips.length,
        "strips": {
            strip: [details.index(detail), text] for strip, (detail, text) in strips.kept.items()
        },
        "note": " ".join(notes),
    }


def _overview(recording: Recording, markers: Markers) -> dict[str, Any]:
    """Counts every beat, also where the signal is left out."""
    bins = int(np.clip(recording.duration_s // _LEAST_BIN_S, 1, _OVERVIEW_BINS))
    places = markers.samples * bins // max(recording.length, 1)
    return {
        kind: np.bincount(places[chosen], minlength=bins).tolist()
        for kind, chosen in markers.kinds().items()
    }


def _reductions(recording: Recording, strips: Strips) -> list[str]:
    def drawn(detail: Detail) -> str:
        rate_hz = recording.rate_hz / detail.stride
        return f"at {rate_hz:.4g} Hz in steps of {detail.step_mv * 1000:g} µV"

    fine, coarse = strips.share(strips.fine), strips.share(strips.coarse)
    if fine == 1 or not strips.count:
        return [f"The whole signal is drawn, {drawn(strips.fine)}."]
    notes = [
        f"To keep this file small, {100 * fine:.3g} % of the signal is drawn "
        f"{drawn(strips.fine)}, and {100 * coarse:.3g} % {drawn(strips.coarse)}, "
        "which blunts sharp peaks. Stretches with abnormal and wrong beats come first."
    ]
    if len(strips.kept) < strips.count:
        notes.append(
            "The rest is left out, and the jumps pass over it. "
            "The overview and all figures count every beat."
        )
    return notes
