"""The lean front end: how a beat differs from the patient's usual shape and rhythm.

Margins, thresholds and spreads are logarithms, in sixteenths of an octave. The arithmetic is in
`eventsim.beats.template`.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated

from eventsim.errors import EventsimError
from eventsim.params.ecg import BEAT_SPAN, CHIP_RATE_HZ, SAMPLES_BEFORE
from eventsim.params.section import Range, Section

DECIMATION = 4
SAMPLES = BEAT_SPAN // DECIMATION
#: The first sample only starts the baseline. Each later pair of samples can make a point.
MAX_POINTS = (SAMPLES - 1) // 2
#: A sample less its baseline saturates at this width, which is about 5 mV.
WAVE_BITS = 11
POINT_BITS = WAVE_BITS + 1
TEMPLATE_FRACTION = 3
#: The template's size is the sum of its magnitudes, less this many low bits.
SIZE_SHIFT = 5
LOG_FRACTION = 4
#: `Measure.FAST` is how far an interval falls short of this many samples, or 84 beats a minute.
FAST_RR = 256
MAX_CELLS = 256
#: Clocks that the chip takes beyond one for each cell and each skipped sample.
_LATENCY_CYCLES = 9

Margin = Annotated[int, Range(0, 127)]
Thresholds = tuple[Annotated[int, Range(-127, 127)], ...]
Shift = Annotated[int, Range(0, 5)]
#: A template that moved by larger steps could outgrow its word.
StepShift = Annotated[int, Range(3, 12)]
SpreadStep = Annotated[int, Range(1, 15)]


def point_ms(point: int) -> int:
    """When a point starts, from the peak."""
    return round(1000 * (DECIMATION * (1 + 2 * point) - SAMPLES_BEFORE) / CHIP_RATE_HZ)


class Measure(IntEnum):
    """What a rhythm cell responds to."""

    #: The interval is shorter than the mean, relative to the mean.
    EARLY = 0
    #: The same, relative to the rhythm's irregularity.
    SURPRISE = 1
    #: The interval is shorter than the one before, relative to the mean.
    SUDDEN = 2
    #: The interval is longer than the mean, relative to the mean.
    LATE = 3
    #: The interval is shorter than FAST_RR.
    FAST = 4
    #: The rhythm's irregularity, relative to the mean.
    IRREGULAR = 5
    #: Nothing: the cell is always at level 1.
    BIAS = 6


@dataclass(frozen=True, kw_only=True)
class Template(Section):
    window_length: Annotated[int, Range(1, 64)] = 4
    level_bits: Annotated[int, Range(1, 4)] = 3

    #: Points are 22 ms apart. After those skipped, this many are compared with the template.
    skipped_points: Annotated[int, Range(0, MAX_POINTS - 1)] = 6
    points: Annotated[int, Range(1, MAX_POINTS)] = 16
    #: The baseline moves 2^-baseline_shift of the way to each sample.
    baseline_shift: Annotated[int, Range(1, 5)] = 2
    #: A difference counts from this far above its point's spread ...
    spread_margin: Margin = 28
    #: ... but a spread counts as no further than this under the template's size.
    spread_floor: Margin = 46
    #: A shape cell rises one level for each 2^shape_shift beyond that.
    shape_shift: Shift = 3

    #: A template point moves by 2^-step_shift of the sum of magnitudes, in its own last place.
    step_shift: StepShift = 8
    spread_step: SpreadStep = 1
    #: A beat that is more than 2^-premature_shift early moves neither template nor spreads.
    premature_shift: Shift = 3
    #: Each of the first beats replaces the template, unless it is premature.
    seed_beats: Annotated[int, Range(1, 8)] = 1
    #: The first beats take larger steps.
    warm_up_beats: Annotated[int, Range(1, 255)] = 31
    warm_up_step_shift: StepShift = 4
    warm_up_spread_step: SpreadStep = 4
    #: A point's spread starts this far under its first value.
    first_spread_margin: Margin = 32
    first_irregularity: Margin = 80

    #: The mean interval moves 2^-mean_shift of the way to each interval.
    mean_shift: Shift = 3
    #: The irregularity counts as no further than this under the mean interval.
    irregularity_floor: Margin = 84
    #: For each `Measure`, one cell for each threshold.
    early: Thresholds = (-56, -44, -32, -20)
    surprise: Thresholds = (0, 12, 24, 36)
    sudden: Thresholds = (-56, -48, -40, -32)
    late: Thresholds = (-60, -48)
    fast: Thresholds = (100, 112)
    irregular: Thresholds = (-96, -84, -72, -60)
    bias_cells: Annotated[int, Range(0, 64)] = 4
    #: A rhythm cell rises one level for each 2^rhythm_shift beyond its threshold, up to a top.
    rhythm_shift: Shift = 2
    rhythm_top: Annotated[int, Range(1, 15)] = 2

    def _check(self) -> None:
        if self.skipped_points + self.points > MAX_POINTS:
            raise EventsimError(
                f"A beat has {MAX_POINTS} points. Lower Template.points or skipped_points."
            )
        # The last level may not leave the chip before the last sample has entered it.
        fewest = 2 + self.samples - (self.cycles - self.cells)
        if not fewest <= self.cells <= MAX_CELLS or self.cells % self.window_length:
            raise EventsimError(
                f"The front end has {self.cells} cells: two for each point, one for each "
                f"threshold, and the bias cells. Make that a multiple of window_length "
                f"({self.window_length}) from {fewest} to {MAX_CELLS}."
            )
        if self.seed_beats > self.warm_up_beats:
            raise EventsimError("Template.seed_beats exceeds warm_up_beats. Lower it.")
        if self.rhythm_top >> self.level_bits:
            raise EventsimError("Template.rhythm_top does not fit in level_bits. Lower it.")

    @property
    def decimation(self) -> int:
        """Raw samples averaged into one sample of the beat."""
        return DECIMATION

    @property
    def samples(self) -> int:
        return SAMPLES

    @property
    def rhythm_cells(self) -> list[tuple[Measure, int]]:
        """The measure and threshold of each cell after the shape cells."""
        bias = (-1 << self.rhythm_shift,) * self.bias_cells
        groups = self.early, self.surprise, self.sudden, self.late, self.fast, self.irregular, bias
        return [(measure, threshold) for measure in Measure for threshold in groups[measure]]

    @property
    def cells(self) -> int:
        return 2 * self.points + len(self.rhythm_cells)

    @property
    def windows(self) -> int:
        return self.cells // self.window_length

    @property
    def window_names(self) -> list[str]:
        """What each window's cells respond to."""
        measures = [measure.name.lower() for measure, _ in self.rhythm_cells]
        shape_cells, names = 2 * self.points, []
        for first in range(0, self.cells, self.window_length):
            end = first + self.window_length
            parts = [
                *dict.fromkeys(measures[max(first - shape_cells, 0) : max(end - shape_cells, 0)])
            ]
            if first < shape_cells:
                ends = first // 2, (min(end, shape_cells) + 1) // 2
                start, stop = (point_ms(self.skipped_points + point) for point in ends)
                parts.insert(0, f"shape, {start} to {stop} ms")
            names.append(", ".join(parts).capitalize())
        return names

    @property
    def cycles(self) -> int:
        """Clocks that the chip takes from a beat's first word to its last level."""
        return 2 * self.skipped_points + self.cells + _LATENCY_CYCLES

    @property
    def memory_accesses(self) -> int:
        """A read and a write of each point, spread and the irregularity. Some beats write less."""
        return 2 * (2 * self.points + 1)
