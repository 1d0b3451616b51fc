"""Holds what a monitor sees against the golden model. The tolerance is zero."""

from collections import deque
from pathlib import Path

import numpy as np
from cocotb.triggers import ClockCycles

from eventsim.beats.peaks import PeakDetector
from eventsim.beats.segment import Segmenter
from eventsim.model.model import Model, as_model
from eventsim.params.detector import MAX_DELAY_SAMPLES
from eventsim.params.ecg import CLASSES
from eventsim.params.formats import Layer
from eventsim.timing import worst_cycles
from hdl.detector import MAX_CYCLES_A_SAMPLE
from hdl.registers import definition as regs
from sim_tb.embedded.monitor import ChipMonitor
from sim_tb.embedded.predictor import Predictor
from sim_tb.embedded.transactions import (
    Access,
    Fault,
    Input,
    Label,
    Reset,
    Result,
    Spike,
    Transaction,
)
from sim_tb.expected.findings import first_difference
from sim_tb.expected.stimulus import words_of

_POLL_CLOCKS = 64
_QUOTED = 10


class ChipScoreboard:
    """Gives the golden model all that the chip is given, whoever drives it, and compares.

    It checks each result, each word that is read, and on the core each spike. The chip must hold
    the weights of `model`, or be given others over its bus.
    """

    def __init__(self, monitor: ChipMonitor, model: Model | str | Path | None = None) -> None:
        model = as_model(model)
        #: In sentences, so far.
        self.mismatches: list[str] = []
        #: How many results have been compared.
        self.beats = 0
        self._ports, self._traced = monitor._ports, monitor._traced
        self._predictor = Predictor(model, can_bypass=not self._ports.is_axi)
        self._forget_the_signal()
        monitor.listen(self._follow)

    async def check(self) -> None:
        """Wait for the results that are owed. Fails on a mismatch, or if no beat was compared."""
        await self._ports.clock.rising_edge
        self._find_beats()
        timeout = 2 * (worst_cycles(self._predictor.params) + MAX_CYCLES_A_SAMPLE)
        waited, seen = 0, self.beats
        while self._owed and waited < timeout:
            await ClockCycles(self._ports.clock, _POLL_CLOCKS)
            waited, seen = (waited + _POLL_CLOCKS) * (seen == self.beats), self.beats
        if self._owed:
            self._note(f"no result comes for this beat, or for {len(self._owed) - 1} after it")
        if self.mismatches:
            listed = "\n".join(self.mismatches[:_QUOTED])
            raise AssertionError(f"{len(self.mismatches)} mismatches:\n{listed}")
        if not self.beats:
            raise AssertionError("No beat was compared. Send at least two seconds of an ECG.")

    def _forget_the_signal(self) -> None:
        self._words: list[int] = []
        self._spikes: list[Spike] = []
        #: The peak and the words of each beat that awaits its result.
        self._owed: deque[tuple[int | None, np.ndarray]] = deque()
        self._detector = PeakDetector()
        self._segmenter = Segmenter(self._predictor.params.front_end.decimation, MAX_DELAY_SAMPLES)

    def _follow(self, transaction: Transaction) -> None:
        match transaction:
            case Input(word):
                self._words.append(word)
            case Spike():
                self._spikes.append(transaction)
            case Result():
                self._check_result(transaction)
            case Label(word):
                self._predictor.label(word)
            case Access(refused=False):
                self._follow_access(transaction)
            case Reset():
                self._predictor.reset()
                self._forget_the_signal()
            case Fault(description):
                self._note(description)

    def _find_beats(self) -> None:
        words = np.array(self._words, np.uint16).astype(np.int16)
        if self._ports.is_axi:
            beats = self._segmenter.feed(words, self._detector.feed(words))
            self._owed.extend(zip(beats.peaks.tolist(), words_of(beats), strict=True))
            self._words = []
        elif len(words) >= (length := self._predictor.words_a_beat):
            self._owed.append((None, words[:length]))
            del self._words[:length]

    def _check_result(self, result: Result) -> None:
        self._find_beats()
        spikes, self._spikes = np.array(self._spikes, np.int64).reshape(-1, 3), []
        if not self._owed:
            self._note("the chip gives a result, but the golden model has no beat")
            return
        peak, words = self._owed.popleft()
        golden = self._predictor.beat(words)
        traced = golden.spikes[np.isin(golden.spikes[:, 1], self._traced)]
        if difference := first_difference(traced, spikes):
            (tick, layer, neuron), in_golden = difference
            side, name = "golden model" if in_golden else "RTL", Layer(layer).name.lower()
            self._note(f"only the {side} spikes in tick {tick} at {name} neuron {neuron}")
        self._compare("the peak", result.peak, peak)
        self._compare("the class", result.label, CLASSES[golden.winner])
        if result.family is not None:
            self._compare("the family", result.family, golden.family)
        self.beats += 1

    def _follow_access(self, access: Access) -> None:
        if access.writes:
            self._predictor.write(access.address, access.word)
            restarts = regs.COMMAND.unpack(access.word)["restart"]
            if access.address == regs.COMMAND.address and restarts:
                self._forget_the_signal()
        elif (expected := self._predictor.read(access.address)) is not None:
            names = {each.address: f"the {each.name} register" for each in regs.ALL_REGISTERS}
            offset = access.address * regs.WORD_BYTES
            self._compare(
                names.get(access.address, f"the word at {offset:#x}"), access.word, expected
            )

    def _compare(self, what: str, found: object, expected: object) -> None:
        if found != expected:
            self._note(f"{what} is {found} in the RTL, not {expected}")

    def _note(self, detail: str) -> None:
        self.mismatches.append(f"After {self.beats} beats: {detail}")
