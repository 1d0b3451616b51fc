"""What came of playing a script, whichever testbench played it."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from hdl.registers.definition import COUNTERS
from sim_tb.expected.script import Beat

#: The file in which a cocotb test leaves its pickled `Findings`.
FINDINGS_NAME = "findings.pickle"
#: The counts that are compared, as the chip's counters are named.
COUNTS = tuple(counter.name for counter in COUNTERS[1:])


@dataclass(frozen=True)
class Mismatch:
    #: Its step's place in the script.
    step: int
    #: The number of the beat in or after which it was seen, and that beat's stage.
    beat: int | None
    stage: str | None
    #: One of spike, class, family, weight, register, count, handshake, unknown and hang.
    kind: str
    detail: str
    tick: int | None = None
    layer: str | None = None
    neuron: int | None = None

    def __str__(self) -> str:
        if self.beat is None:
            return f"Before the first beat: {self.detail}"
        spike = f", tick {self.tick}, {self.layer} neuron {self.neuron}" if self.layer else ""
        return f"Beat {self.beat} ({self.stage}){spike}: {self.detail}"


@dataclass
class Findings:
    """What came of playing a script."""

    #: Beats compared, by the name of their stage.
    beats: Counter[str] = field(default_factory=Counter)
    mismatch_count: int = 0
    #: The first hundred.
    mismatches: list[Mismatch] = field(default_factory=list)
    #: Totals by the names in `COUNTS`, then those of the chip's counters, then the testbench's.
    golden: Counter[str] = field(default_factory=Counter)
    rtl: Counter[str] = field(default_factory=Counter)
    testbench: Counter[str] = field(default_factory=Counter)
    #: Transactions in which each of `COVER_POINTS` came about, and what resets cut short.
    cover_hits: Counter[str] = field(default_factory=Counter)
    #: Spent in the simulator, on the clock.
    seconds: float = 0
    #: A beat and its spikes in the RTL: the first that differs, or else the busiest.
    raster: tuple[Beat, np.ndarray] | None = None


def in_order(trace: np.ndarray) -> np.ndarray:
    """By tick, then layer, then neuron."""
    return trace[np.lexsort(trace.T[::-1])]


def first_difference(golden: np.ndarray, rtl: np.ndarray) -> tuple[list[int], bool] | None:
    """The earliest spike that only one side has, and whether that is the golden model."""
    golden, rtl = in_order(golden), in_order(rtl)
    shared = min(len(golden), len(rtl))
    differing = np.flatnonzero((golden[:shared] != rtl[:shared]).any(axis=1))
    row = differing[0] if len(differing) else shared
    sides = [(golden, True), (rtl, False)]
    return min(
        ((trace[row].tolist(), side) for trace, side in sides if row < len(trace)), default=None
    )
