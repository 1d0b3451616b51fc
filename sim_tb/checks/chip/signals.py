"""Random raw signals that keep the detector near its decisions, and the beats found in them."""

from collections import Counter

import numpy as np

from eventsim.beats.peaks import PeakDetector
from eventsim.beats.segment import Segmenter
from eventsim.params.detector import LEARNING_SAMPLES, MAX_DELAY_SAMPLES
from eventsim.params.ecg import BEAT_SPAN, MISSING, RR_MAX, RR_UNKNOWN, SAMPLES_AFTER
from sim_tb.checks.cases.randomizer import Randomizer
from sim_tb.checks.chip.script import Feed

_RAIL = -(MISSING + 1)
_INTERVALS = (*(62, 64, 72, 90, 90, 130, 130, 200, 200, 300) * 3, 500, 500, 1100)
POINTS = (
    *("beat_in_first_lap", "beats_at_once", "beat_waits_for_its_peak", "beat_dropped"),
    *("interval_unknown_after_gap", "interval_at_ceiling", "beat_at_the_rail"),
)


class SignalGenerator:
    """One recording from reset: it draws the samples, and the golden model finds their beats."""

    def __init__(self, rng: Randomizer, decimation: int, points: Counter[str]) -> None:
        self._rng, self._points = rng, points
        self._random = np.random.default_rng(rng.getrandbits(32))
        self._detector, self._segmenter = PeakDetector(), Segmenter(decimation, MAX_DELAY_SAMPLES)
        self._sign = rng.one_of(1, -1)
        self._octaves: float = rng.one_of(3, 15, *[rng.uniform(2, 15)] * 4)
        self._ahead = np.zeros(0, np.int16)
        #: By peak, the samples that had been fed when it was told.
        self._told: dict[int, int] = {}
        self._fed = self._beats = 0

    def draw(self, count: int) -> np.ndarray:
        while len(self._ahead) < count:
            self._ahead = np.concatenate([self._ahead, self._stretch()])
        samples, self._ahead = np.split(self._ahead, [count])
        return samples

    def feed(self, count: int) -> Feed:
        samples, peaks = self.draw(count), []
        for fed in range(count):
            for peak in self._detector.feed(samples[fed : fed + 1]).tolist():
                self._told[peak] = self._fed + fed + 1
                peaks.append(peak)
        beats = self._segmenter.feed(samples, np.array(peaks, np.int64))
        self._fed += count
        found = beats.peaks.tolist()
        completions = np.array([max(self._told.pop(p), p + SAMPLES_AFTER) for p in found], np.int64)
        dropped = [peak for peak in self._told if peak + BEAT_SPAN < self._fed]
        self._told = {peak: fed for peak, fed in self._told.items() if peak not in dropped}
        late = (completions > beats.peaks + SAMPLES_AFTER) & (completions > LEARNING_SAMPLES)
        hits = [
            (completions == LEARNING_SAMPLES).sum(),
            (np.diff(completions) == 0).sum(),
            late.sum(),
            len(dropped),
            (beats.rr == RR_UNKNOWN).sum() * (self._beats > 0),
            (beats.rr == RR_MAX).sum(),
            (np.abs(beats.samples) == _RAIL).any(axis=1).sum(),
        ]
        self._points.update(dict(zip(POINTS, map(int, hits), strict=True)))
        self._beats += len(found)
        words = np.column_stack([beats.rr, beats.samples]).astype(np.int16)
        return Feed(samples, beats.peaks, completions, words)

    def _stretch(self) -> np.ndarray:
        rng = self._rng
        # After a large fall the detector finds nothing for long, so those are rare.
        change = rng.uniform(-4, 4) if rng.chance(0.05) else rng.uniform(-0.7, 0.7)
        self._octaves = min(max(self._octaves + change, 2), 16)
        line = rng.one_of(*[self._pulses] * 6, self._noise, self._noise, self._square_waves)()
        offset = rng.one_of(0, 0, rng.uniform(-1, 1) * 2 ** min(self._octaves + 1, 15))
        samples = np.rint(line + offset).clip(-_RAIL, _RAIL).astype(np.int16)
        for _ in range(rng.one_of(*[0] * 8, 1, 2)):
            start = rng.randrange(len(samples))
            samples[start : start + rng.one_of(1, 1, 1, 2, 40, 600)] = MISSING
        return samples

    def _pulses(self) -> np.ndarray:
        """Many are far lower than the last, or nearly as high as a neighbour."""
        rng, count = self._rng, self._rng.randint(2, 7)
        intervals = [rng.choice(_INTERVALS) + rng.randint(-3, 3) for _ in range(count)]
        times = np.arange(sum(intervals))
        line = self._random.normal(0, 2 ** (self._octaves - rng.uniform(2, 8)), len(times))
        for peak in np.cumsum([20, *intervals[:-1]]):
            height = 2 ** (self._octaves - rng.one_of(0, 0.5, 1.5, 2.7) * rng.random())
            self._sign *= -1 if rng.chance(0.15) else 1
            wave = (times - peak) / rng.one_of(2, 4, 4, 8)
            shape = np.exp(-(wave**2) / 2) * rng.one_of(1, 1, wave + rng.uniform(-0.3, 0.3))
            line += self._sign * height * shape
        return line

    def _noise(self) -> np.ndarray:
        rng = self._rng
        fading = np.linspace(0, rng.uniform(-3, 2), rng.randint(200, 900))
        return self._random.normal(0, 2 ** (self._octaves - rng.uniform(0.5, 3) + fading))

    def _square_waves(self) -> np.ndarray:
        levels = self._random.choice([-1, 1], 30) * 2 ** (self._octaves - self._rng.one_of(1, 2))
        return levels.repeat(self._random.integers(1, 20, len(levels)))
