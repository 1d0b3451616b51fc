"""Drives the AXI top, with accesses that change nothing thrown in among the others."""

from dataclasses import dataclass, field

import numpy as np

from eventsim.params.ecg import CLASSES
from eventsim.params.formats import Stage
from hdl.registers import definition as regs
from sim_tb.checks.chip.hosts.host import Host, MismatchError, commands, expect, of_kind, waiting
from sim_tb.checks.chip.script import Feed, MidStreamReset
from sim_tb.expected.script import Read, Write

_SAMPLE, _AWAIT, _LABEL, _READ, _WRITE = range(4, 9)
_RESULT, _READ_ANSWER, _WRITE_ANSWER, _WITHDRAWN = range(4, 8)
_OKAY, _SLVERR = 0b00, 0b10
_ALL_STROBES = 0b1111
_FAMILY_SHIFT, _LABEL_BITS = 52, 8
#: Samples between two chances of an access.
_RUN_SAMPLES = 40
_CLOCKS_A_POLL = 300
_MOST_LOST = (1 << regs.LOST_SAMPLES.fields[0].bits) - 1


@dataclass
class _Plan:
    """Commands, and the answers that are due on the two channels of the bus."""

    parts: list[np.ndarray] = field(default_factory=list)
    reads: list[int] = field(default_factory=list)
    writes: list[int] = field(default_factory=list)


class AxiHost(Host):
    COVER_POINTS = (
        *("write_without_all_strobes", "reads_among_writes", "writes_among_reads"),
        *("access_among_samples", "access_refused", "label_of_no_class", "sample_lost", "reset"),
    )
    _withdrawn = 0

    async def feed(self, step: Feed) -> None:
        plan = _Plan()
        labels = [self._label(beat.label) for beat in step.beats if beat.stage == Stage.REWARD]
        plan.parts.append(commands(_LABEL, labels))
        self._add_samples(plan, step.samples)
        received = np.concatenate([await self._carry_out(plan), await self._wait_until_done()])
        results = of_kind(received, _RESULT)
        families, data = np.divmod(results, 1 << _FAMILY_SHIFT)
        classes, peaks = np.divmod(data, 1 << regs.WORD_BITS)
        expect("peak", "a result's peak", peaks, step.peaks)
        expect("class", "a result's class", classes, [beat.winner for beat in step.beats])
        expect("family", "a result's family", families, [beat.family for beat in step.beats])
        self._withdrawn += (withdrawn := len(of_kind(received, _WITHDRAWN)))
        self.cover_hits["sample_lost"] += withdrawn
        lost = np.array(min(self._withdrawn, _MOST_LOST))
        await self.read(Read("the lost_samples register", regs.LOST_SAMPLES.address, (lost,)))

    async def cut(self, step: MidStreamReset) -> None:
        plan = _Plan()
        self._add_samples(plan, step.samples)
        # Accesses go on up to the reset, so that it can come in any clock of one.
        for _ in range(min(step.after_clocks // 10, 1000) * self._random.randint(0, 1)):
            self._random.choice([self._add_idle_read, self._add_idle_write])(plan)
        await self._run_into_reset(plan.parts, step.after_clocks)
        self._withdrawn = 0
        self.cover_hits["reset"] += 1

    async def read(self, step: Read) -> None:
        plan, response = _Plan(), _SLVERR if step.refused else _OKAY
        for place, word in enumerate(step.allowed[0].ravel().tolist()):
            self._add_read(plan, step.address + place, response << regs.WORD_BITS | word)
            while self._adds_traffic():
                self._add_idle_write(plan)
                self.cover_hits["writes_among_reads"] += 1
        self.cover_hits["access_refused"] += step.refused
        await self._access(plan, step.what)

    async def write(self, step: Write) -> None:
        plan, response = _Plan(), _SLVERR if step.refused else _OKAY
        for place, word in enumerate(step.words.tolist()):
            self._add_write(plan, step.address + place, word, _ALL_STROBES, response)
            while self._adds_traffic():
                self._add_idle_read(plan)
                self.cover_hits["reads_among_writes"] += 1
        await self._access(plan, "the id register")
        if step.address == regs.COMMAND.address:
            self._withdrawn *= not regs.COMMAND.unpack(step.words[0])["clear_counters"]

    async def _wait_until_done(self) -> np.ndarray:
        """As a host is told to: until the status reads 0."""
        received, poll = [], [commands(_READ, 4 * regs.STATUS.address), commands(_AWAIT, 0)]
        for _ in range(self._script.timeout_clocks // _CLOCKS_A_POLL):
            received.append(await self._run(poll))
            if not of_kind(received[-1], _READ_ANSWER).any():
                return np.concatenate(received)
            received.append(await self._run([waiting(self._random.randrange(2 * _CLOCKS_A_POLL))]))
        raise MismatchError("hang", "the RTL's status never says that it is done")

    def _label(self, label: int) -> int:
        """Cut short, a large number would pass for a class."""
        if label < len(CLASSES) or self._random.random() < 0.2:
            return label
        self.cover_hits["label_of_no_class"] += 1
        return 1 << self._random.randrange(regs.LABEL_BITS, _LABEL_BITS) | self._random.randrange(4)

    def _add_samples(self, plan: _Plan, samples: np.ndarray) -> None:
        for run in np.split(samples, range(_RUN_SAMPLES, len(samples), _RUN_SAMPLES)):
            plan.parts.append(commands(_SAMPLE, run.astype(np.uint16)))
            while self._adds_traffic():
                self._random.choice([self._add_idle_read, self._add_idle_write])(plan)
                self.cover_hits["access_among_samples"] += 1

    def _add_idle_read(self, plan: _Plan) -> None:
        self._add_read(plan, regs.ID.address, regs.IDENTITY)

    def _add_idle_write(self, plan: _Plan) -> None:
        register = self._random.choice([regs.CONTROL, regs.KEY, regs.COMMAND])
        word, strobes = self._random.getrandbits(regs.WORD_BITS), self._random.randrange(15)
        self._add_write(plan, register.address, word, strobes, _SLVERR)
        self.cover_hits["write_without_all_strobes"] += 1

    def _add_read(self, plan: _Plan, address: int, answer: int) -> None:
        plan.parts.append(commands(_READ, self._any_byte_of(address)))
        plan.reads.append(answer)

    def _add_write(self, plan: _Plan, address: int, word: int, strobes: int, answer: int) -> None:
        written = strobes << regs.WORD_BITS | word
        argument = written << regs.ADDRESS_BITS + 2 | self._any_byte_of(address)
        plan.parts.append(commands(_WRITE, argument))
        plan.writes.append(answer)

    def _any_byte_of(self, address: int) -> int:
        return 4 * address + self._random.randrange(4)

    async def _access(self, plan: _Plan, what: str) -> None:
        expect("class", "a result", of_kind(await self._carry_out(plan, what), _RESULT), [])

    async def _carry_out(self, plan: _Plan, what: str = "the id register") -> np.ndarray:
        received = await self._run([*plan.parts, commands(_AWAIT, 0)])
        expect("register", f"{what} with its response", of_kind(received, _READ_ANSWER), plan.reads)
        expect("register", "a write's response", of_kind(received, _WRITE_ANSWER), plan.writes)
        return received
