"""A script: what a testbench is to do to the core, and what the golden model expects of it.

It crosses into the simulator's own process, so nothing here imports the golden model.
"""

from dataclasses import dataclass, field

import numpy as np

from eventsim.params.formats import Stage

#: The files in which a cocotb test finds its pickled script, and counts the beats it has played.
SCRIPT_NAME, PROGRESS_NAME = "script.pickle", "progress"
#: What the harness notices at the ports, from bit 0 up.
COVER_POINTS = (
    "restart",
    "gap_in_beat",
    "result_stalled",
    "label_awaited",
    "bus_waits_for_beat",
    "status_has_result",
    "status_wants_label",
    "reset_in_input",
    "reset_in_run",
    "reset_in_result",
    "reset_in_write",
)


@dataclass(frozen=True)
class Beat:
    #: Its place in the recording, or in whatever else it came from.
    number: int
    stage: Stage
    words: np.ndarray
    #: Sent only in the reward stage.
    label: int
    winner: int
    #: [spikes, synaptic events or weight updates; layer]
    counts: np.ndarray
    cycles: int
    signature: int
    #: Rows of (tick, layer, neuron). Without them, only the signature is compared.
    trace: np.ndarray | None
    #: As the `family` register packs it. 0 without a family layer.
    family: int = 0


@dataclass(frozen=True)
class Write:
    address: int
    words: np.ndarray
    #: The core must answer with an error.
    refused: bool = False


@dataclass(frozen=True)
class Read:
    what: str
    address: int
    #: Each word must equal its place in one of these.
    allowed: tuple[np.ndarray, ...]
    refused: bool = False


@dataclass(frozen=True)
class Reset:
    """Begin `during`, if given, and reset the core after so many clocks."""

    during: Beat | Write | None = None
    after_clocks: int = 0


@dataclass(frozen=True)
class Pace:
    """For the steps that follow, chances a clock."""

    #: That a word for the core is held back.
    gaps: float = 0
    #: That a result is not taken.
    stalls: float = 0
    #: That background traffic on the bus reads a weight or the status in the middle of a beat.
    background: float = 0


Step = Beat | Write | Read | Reset | Pace


@dataclass(frozen=True)
class Script:
    #: By layer, the synapses that one spike crosses. The testbench counts events with these.
    fan_out: tuple[int, ...]
    counter_bits: int
    #: The address of the weight that `Pace.background` reads.
    background_address: int
    steps: list[Step] = field(default_factory=list)

    @property
    def beats(self) -> int:
        return sum(isinstance(step, Beat) for step in self.steps)


@dataclass(frozen=True)
class Observed:
    """What the harness saw during one transaction."""

    #: Read from the bus. After a beat, the chip's counters.
    words: np.ndarray
    winner: int
    family: int
    #: Counted on the trace port, by layer.
    spikes: np.ndarray
    signature: int
    trace: np.ndarray | None
    was_reset: bool
    refused: bool
    #: An output was X or Z.
    unknown: bool
    broke_handshake: bool
    #: Some of `COVER_POINTS`.
    cover_hits: frozenset[str] = frozenset()


def signature(trace: np.ndarray) -> int:
    """A 64-bit hash of a set of spikes, as the harness computes it."""
    tick, layer, neuron = trace.T.astype(np.uint64)
    mixed = ((tick << 15 | layer << 12 | neuron) + 1) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ mixed >> 29) * np.uint64(0xBF58476D1CE4E5B9)
    return int((mixed ^ mixed >> 32).sum())
