"""The adaptive front end: a layer of neurons that learns the patient's beat families by STDP.

Margins, widths and spreads are logarithms, in sixteenths of an octave. docs/adaptive.md explains
the arithmetic.
"""

from dataclasses import dataclass, field
from itertools import groupby
from typing import Annotated, NamedTuple

from eventsim.errors import EventsimError
from eventsim.params.layers import Neuron
from eventsim.params.measures import LEVEL_SHIFTS, MEASURES, Thresholds
from eventsim.params.section import Range, Section
from eventsim.params.template import DECIMATION, MAX_CELLS, SAMPLES, point_ms

#: A slope is a sample less the one before. It saturates at this width, about 2.5 mV in 11 ms.
SLOPE_BITS = 10
#: The slopes from QRS_START up to QRS_STOP are the QRS complex's.
QRS_START, QRS_STOP = 14, 30
#: A wave has this many fraction bits, and loses 2^-WAVE_SHIFT of itself with each sample.
WAVE_SHIFT = 2
#: A point is the mean of two waves. These are the P wave's, and those that make a beat's shape.
P_WAVE_START, P_WAVE_POINTS = 2, 6
SHAPE_START, SHAPE_POINTS = 7, 12
#: Of the shape's points, the first so many are the QRS complex's, and the rest its tail.
QRS_POINTS = 7

#: Each shape point has a cell for either sign, and one of the two spikes, once.
LATENCY_CELLS = 2 * SHAPE_POINTS
#: Its *lead* is how many ticks before this one it does so: the point's magnitude.
LAST_TICK = 1023
#: No charge reaches this neuron's threshold. The competition lowers it until one neuron fires.
FAMILY_NEURON = Neuron(threshold=16384, tau_ticks=None, efficacy_bits=10, fraction_bits=6)

#: Of every running mean.
MEAN_FRACTION = 4
#: What a family's share and its calm share reach if it has all the beats.
WHOLE_SHARE = 1 << 14
#: Counts of beats stop here.
MAX_COUNT = 255
#: Stands for an unknown interval until one is known: 75 beats a minute.
ASSUMED_RR = 288
#: Running means move by 2^-shift, or faster while they are of fewer than 2^shift beats.
QUICK_SHIFT, STEADY_SHIFT, SLOW_SHIFT = 2, 3, 5
#: A beat's distance from the normal family has this value when it equals that family's size.
UNIT_DISTANCE = 112
#: Where a spread starts, and its steps during the warm-up and after it.
FIRST_SPREAD, FIRST_POINT_MARGIN, WARM_UP_STEP, SPREAD_STEP = 72, 32, 4, 1
#: A spread of shapes rises this many steps at a time, and so settles at the upper quartile.
SHAPE_RISE = 3
#: A P wave's slope saturates at this.
MAX_P_SLOPE = 255
#: A narrower family's advantage over the normal one counts up to this.
MAX_NARROWER = 16
#: A change of interval counts as no further than this under the interval.
CHANGE_FLOOR = 112
#: `deviation` and `early_but_usual` count from these margins.
DEVIATION_MARGIN, USUAL_MARGIN = 28, 40
#: `early_and_odd` adds this to `early`, which brings a premature beat to about 0.
EARLY_MARGIN = 64
#: The value of a measure that is true or false, when it is true.
TRUE = 64
#: What the chip's program costs whatever the parameters are. A test in tests/hdl/frontend holds
#: `cycles` and `memory_accesses` to that program, and gives these anew when a rule changes.
_FIXED_CYCLES, _FIXED_ACCESSES = 2595, 2227

Shift = Annotated[int, Range(1, 8)]
Margin = Annotated[int, Range(0, 127)]
Count = Annotated[int, Range(1, MAX_COUNT)]


class Cell(NamedTuple):
    """Its level is 1 at the threshold, and rises as the measure goes on past it."""

    measure: str
    #: 1 if it responds to values above the threshold, and -1 if to those below.
    direction: int
    threshold: int
    shift: int


@dataclass(frozen=True, kw_only=True)
class Families(Section):
    window_length: Annotated[int, Range(1, 8)] = 1
    level_bits: Annotated[int, Range(2, 4)] = 3

    neurons: Annotated[int, Range(2, 16)] = 8
    #: A beat founds a family if no neuron's potential reaches this many sixteenths of its size.
    vigilance: Annotated[int, Range(1, 15)] = 7
    #: STDP moves a weight by 1/n of the way for a family's nth beat, but no less than 2^-shift.
    stdp_shift: Annotated[int, Range(0, 6)] = 4
    #: None: STDP learns. A seed: the weights stay at random values, for an ablation.
    random_weights: Annotated[int, Range(0, 2**32 - 1)] | None = None
    #: A family's share is of about the last 2^share_shift beats; its calm share, of calm beats.
    share_shift: Shift = 6
    calm_share_shift: Shift = 7

    #: A beat is premature if it is more than 2^-premature_shift early.
    premature_shift: Shift = 3
    #: An interval of this many samples or fewer is fast: 114 beats a minute.
    fast_rr: Annotated[int, Range(0, 511)] = 190
    #: A run is fast, more than 2^-run_shift early, and even to within 2^-even_shift.
    run_shift: Shift = 2
    even_shift: Shift = 3
    #: A fast beat is calm only if it is narrower than the normal family, or if its width is under
    #: `narrow` and its family's distance from the normal one is under `alike`.
    narrow: Margin = 26
    alike: Margin = 104
    #: Spreads take larger steps for this many beats of a new normal family.
    warm_up_beats: Count = 31

    #: A shape cell counts a difference from this far above its point's spread ...
    spread_margin: Margin = 28
    #: ... but a spread counts as no further than this under the normal family's size.
    spread_floor: Margin = 110
    #: It rises one level for each 2^shape_shift beyond that.
    shape_shift: Annotated[int, Range(0, 5)] = 3
    above: Thresholds = field(default_factory=Thresholds)
    below: Thresholds = field(default_factory=Thresholds)
    #: The greatest level of those cells, which bias cells always have.
    top: Annotated[int, Range(1, 15)] = 3
    bias_cells: Annotated[int, Range(0, 16)] = 2

    #: A label names its beat's family for this many more of its beats, and fades as they pass.
    name_beats: Annotated[int, Range(1, 1023)] = 1023
    #: The chip asks for the label of the nth beat of a family that is not the normal one.
    ask_at: tuple[Annotated[int, Range(1, MAX_COUNT - 1)], ...] = (8, 32, 128)

    def _check(self) -> None:
        if self.cells > MAX_CELLS or self.cells % self.window_length:
            raise EventsimError(
                f"The front end has {self.cells} cells: {LATENCY_CELLS} for the shape, one for "
                f"each threshold, and the bias cells. Make that a multiple of window_length "
                f"({self.window_length}), and no more than {MAX_CELLS}."
            )
        if self.top >> self.level_bits:
            raise EventsimError("Families.top does not fit in level_bits. Lower it.")

    @property
    def decimation(self) -> int:
        """Raw samples averaged into one sample of the beat."""
        return DECIMATION

    @property
    def samples(self) -> int:
        return SAMPLES

    @property
    def learns(self) -> bool:
        return self.random_weights is None

    @property
    def measure_cells(self) -> list[Cell]:
        """The cells after the shape cells and before the bias cells."""
        return [
            Cell(measure, direction, threshold, LEVEL_SHIFTS[measure])
            for measure in MEASURES
            for direction, thresholds in [(1, self.above), (-1, self.below)]
            for threshold in getattr(thresholds, measure)
        ]

    @property
    def cells(self) -> int:
        return LATENCY_CELLS + len(self.measure_cells) + self.bias_cells

    @property
    def windows(self) -> int:
        return self.cells // self.window_length

    @property
    def cell_names(self) -> list[str]:
        shape = [
            f"shape at {point_ms(SHAPE_START + point)} ms, {way}"
            for point in range(SHAPE_POINTS)
            for way in ("along", "against")
        ]
        measured = [
            f"{measure.replace('_', ' ')} {'≥' if direction > 0 else '≤'} {threshold}"
            for measure, direction, threshold, _ in self.measure_cells
        ]
        return [*shape, *measured, *["bias"] * self.bias_cells]

    @property
    def window_names(self) -> list[str]:
        """What each window's cells respond to."""
        names, step = self.cell_names, self.window_length
        windows = (names[first : first + step] for first in range(0, len(names), step))
        return ["; ".join(dict.fromkeys(window)).capitalize() for window in windows]

    @property
    def cycles(self) -> int:
        """Clocks that the chip takes from a beat's first word to its last level."""
        cells = self.measure_cells
        shifts = len([*groupby(cell.shift for cell in cells)])
        levels = self._measures_read + 2 * shifts + len(cells) + self.bias_cells
        by_neuron = 23 * self.neurons + SHAPE_POINTS * max(self.neurons, 3)
        fixed = _FIXED_CYCLES + 3 * bool(levels) + self.vigilance + 4 * len(self.ask_at)
        return fixed + by_neuron + levels

    @property
    def memory_accesses(self) -> int:
        """Of a beat that teaches its family everything. Others read and write a little less."""
        fixed = _FIXED_ACCESSES + self.vigilance + 3 * len(self.ask_at)
        return fixed + 58 * self.neurons + self._measures_read

    @property
    def _measures_read(self) -> int:
        return len({cell.measure for cell in self.measure_cells})
