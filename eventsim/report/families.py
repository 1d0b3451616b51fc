"""What a report shows of the beat families, and what the page needs to rename them."""

import shlex
from typing import Any

import numpy as np

from eventsim.model.model import shipped_models
from eventsim.params.ecg import CHIP_RATE_HZ, SAMPLES_AFTER, SAMPLES_BEFORE
from eventsim.recording import Recording
from eventsim.report.packing import pack
from eventsim.results import ectopy
from eventsim.results.classification import ClassifiedBeats
from eventsim.results.families import numbering_key
from eventsim.training.naming import early_beats

NAMES_FILE = "names.csv"
#: A shape is the mean of up to so many beats, spread evenly over its family.
MAX_AVERAGED = 200
#: Beyond so many beats, a list of them all would leave no room for the signal.
MAX_RELABELLED = 1_200_000
_SHAPE_RATE_HZ = 180
_TIME_BINS = 60
#: The band around a mean holds the beats between these percentiles.
_BAND = (10, 90)
_LEAST_HEIGHT_MV = 0.5


def family_cards(result: ClassifiedBeats, listed: list[dict[str, Any]]) -> dict[str, Any]:
    """Adds a shape in µV and counts over time to each of the JSON's `largest` families."""
    recording, families = result.recording, result.families
    assert families is not None
    bins = result.samples * _TIME_BINS // max(recording.length, 1)
    cards = []
    for family in listed:
        own = families == family["family"]
        shape = _shape(recording, result.samples[own])
        timeline = np.bincount(bins[own], minlength=_TIME_BINS).tolist()
        cards.append(family | shape | {"timeline": timeline})
    means = [value for card in cards for value in card["mean"]] or [0]
    margin = max(0.1 * np.ptp(means), (1000 * _LEAST_HEIGHT_MV - np.ptp(means)) / 2)
    others = ~np.isin(families, [family["family"] for family in listed])
    return {
        "cards": cards,
        "normal": next((card for card in cards if card["normal"]), None),
        "least_uv": round(min(means) - margin),
        "greatest_uv": round(max(means) + margin),
        "others_timeline": np.bincount(bins[others], minlength=_TIME_BINS).tolist(),
        "averaged": MAX_AVERAGED,
    }


def _shape(recording: Recording, peaks: np.ndarray) -> dict[str, list[int]]:
    """The mean of the recorded beats, each less its own median, and a band around it."""
    scale = recording.rate_hz / CHIP_RATE_HZ
    # A classified beat's segment is readable, except perhaps for what rounding adds at its ends.
    before, after = int(SAMPLES_BEFORE * scale) - 1, int(SAMPLES_AFTER * scale) - 1
    peaks = peaks[(peaks >= before) & (peaks + after <= recording.length)]
    chosen = np.linspace(0, len(peaks) - 1, min(len(peaks), MAX_AVERAGED)).astype(int)
    stride = max(int(recording.rate_hz // _SHAPE_RATE_HZ), 1)
    segments = [recording.read(peak - before, peak + after) for peak in peaks[chosen].tolist()]
    beats = np.array(
        [each[before % stride :: stride] for each in segments if np.isfinite(each).all()]
    )
    if not len(beats):
        return {"mean": [], "low": [], "high": []}
    microvolts = 1000 * (beats - np.median(beats, axis=1, keepdims=True))
    lines = np.rint([microvolts.mean(axis=0), *np.percentile(microvolts, _BAND, axis=0)])
    return dict(zip(("mean", "low", "high"), lines.astype(int).tolist(), strict=True))


def naming_data(result: ClassifiedBeats) -> dict[str, Any]:
    """For assets/naming.js."""
    assert result.families is not None
    beats = None
    if len(result.samples) <= MAX_RELABELLED:
        beats = {
            "samples": pack(result.samples),
            "classes": pack(result.classes),
            "families": pack(result.families),
            "early": pack(early_beats(result.times_s)),
            "gaps": pack(
                ectopy.after_gaps(result.samples, result.recording.rate_hz, result.unreadable)
            ),
        }
    return {
        "names": result.names,
        "key": numbering_key(result.families),
        "file": NAMES_FILE,
        "beats": beats,
        "run_beats": ectopy.RUN_BEATS,
        "max_interval_s": ectopy.MAX_INTERVAL_S,
    }


def naming_command(result: ClassifiedBeats) -> str:
    """What reclassifies the recording with the file that the page offers."""
    name = result.recording.name
    arguments = result.internals.arguments or (
        f"./{name}" if name.startswith("-") else name,
        f"--peaks={result.peaks}",
        f"--model={_model_name(result)}",
    )
    stem = "renamed" if "--model=named.json" in arguments else "named"
    outputs = "--report", f"{stem}.html", "--save-model", f"{stem}.json"
    return shlex.join(["eventsim", "classify", *arguments, "--names", NAMES_FILE, *outputs])


def _model_name(result: ClassifiedBeats) -> str:
    """A model that is not shipped is given the name that `run` saves it under."""
    text = result.model.to_json()
    shipped = [name for name, model in shipped_models().items() if model.to_json() == text]
    return shipped[0] if shipped else "model.json"
