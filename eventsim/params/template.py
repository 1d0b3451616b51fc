"""The lean front end: how a beat differs from the patient's usual shape and rhythm.

Margins, thresholds and spreads are logarithms, in sixteenths of an octave. docs/lean.md explains
the arithmetic.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated

from eventsim.errors import EventsimError
from eventsim.params.ecg import BEAT_SPAN
from eventsim.params.section import Range, Section

DECIMATION = 4
SAMPLES = BEAT_SPAN // DECIMATION
#: The first sample only starts the baseline. Each later pair of samples can make a point.
MAX_POINTS = (SAMPLES - 1) // 2
#: A point saturates at this width, which is about 5 mV.
POINT_BITS = 12
TEMPLATE_FRACTION = 3
#: The template's size is the sum of its magnitudes, less this many low bits.
SIZE_SHIFT = 5
LOG_FRACTION = 4
#: `Measure.FAST` is how far an interval falls short of this many samples, or 84 beats a minute.
FAST_RR = 256
#: Clocks that the chip takes beyond one for each cell.
LATENCY_CYCLES = 9

Margin = Annotated[int, Range(0, 127)]
Thresholds = tuple[Annotated[int, Range(-127, 127)], ...]
Shift = Annotated[int, Range(0, 5)]
#: A template that moved by larger steps could outgrow its word.
StepShift = Annotated[int, Range(3, 12)]
SpreadStep = Annotated[int, Range(1, 15)]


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

    #: Points of the beat that are compared with the template, 22 ms apart. Each has two cells.
    points: Annotated[int, Range(1, MAX_POINTS)] = 24
    #: The baseline moves 2^-baseline_shift of the way to each sample.
    baseline_shift: Annotated[int, Range(1, 5)] = 2
    #: A difference counts from this far above its point's spread ...
    spread_margin: Margin = 30
    #: ... but a spread counts as no further than this under the template's size.
    spread_floor: Margin = 55
    #: A shape cell rises one level for each 2^shape_shift beyond that.
    shape_shift: Shift = 3

    #: A template point moves by 2^-step_shift of the sum of magnitudes, in its own last place.
    step_shift: StepShift = 7
    spread_step: SpreadStep = 1
    #: A beat that is more than 2^-premature_shift early moves neither template nor spreads.
    premature_shift: Shift = 3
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
    irregularity_floor: Margin = 91
    #: For each `Measure`, one cell for each threshold.
    early: Thresholds = (-56, -45, -34, -23)
    surprise: Thresholds = (-4, 10, 23, 36)
    sudden: Thresholds = (-68, -58, -47, -37)
    late: Thresholds = (-48, -36)
    fast: Thresholds = (67, 79)
    irregular: Thresholds = (-77, -66, -54, -42)
    bias_cells: Annotated[int, Range(0, 64)] = 4
    #: A rhythm cell rises one level for each 2^rhythm_shift beyond its threshold, up to a top.
    rhythm_shift: Shift = 2
    rhythm_top: Annotated[int, Range(1, 15)] = 2

    def _check(self) -> None:
        fewest = 2 + self.samples - LATENCY_CYCLES
        if not fewest <= self.cells <= 256 or self.cells % self.window_length:
            raise EventsimError(
                f"The front end has {self.cells} cells: two for each point, one for each "
                f"threshold, and the bias cells. Make that a multiple of window_length "
                f"({self.window_length}) from {fewest} to 256."
            )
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
    def cycles(self) -> int:
        """Clocks that the chip takes from a beat's first word to its last level."""
        return self.cells + LATENCY_CYCLES

    @property
    def memory_accesses(self) -> int:
        """A read and a write of each point, spread and the irregularity. Some beats write less."""
        return 2 * (2 * self.points + 1)
