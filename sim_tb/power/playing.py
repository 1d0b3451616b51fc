"""Playing a recording through the mapped chip in real time, beside the golden model."""

from typing import NamedTuple

import numpy as np

from eventsim.beats.record import EncodedRecord
from eventsim.model.model import Model
from eventsim.params.ecg import CHIP_RATE_HZ, UNLABELLED
from eventsim.params.families import Families
from eventsim.params.formats import Stage
from eventsim.progress import Progress, quiet
from eventsim.recording import chip_chunks
from eventsim.score.chip_energy import Events, filtered_samples
from eventsim.spikes.network import Control
from hdl.asic.netlist import Netlist
from hdl.registers import definition as regs
from sim_tb.expected.answers import Answers, differences, golden_answers
from sim_tb.power.gates.circuit import Account
from sim_tb.power.gates.simulator import GateSimulator
from sim_tb.power.host import Host

_IDLE_CLOCKS = 1000


class Played(NamedTuple):
    #: From the first sample until the last beat is done. Loading the model is left out.
    energy_pj: dict[Account, float]
    clocks: int
    clock_hz: float
    samples: int
    lost_samples: int
    #: Of a clock between samples.
    idle_pj: float
    #: The golden model's, by the names of the chip's counters.
    counts: dict[str, int]
    #: Where the chip and the golden model differ, in sentences.
    mismatches: list[str]

    @property
    def seconds(self) -> float:
        return self.clocks / self.clock_hz

    @property
    def events(self) -> Events:
        counts = self.counts
        return Events(
            counts["spikes"],
            counts["synaptic_events"],
            counts["weight_updates"],
            filtered_samples(self.samples / CHIP_RATE_HZ, from_reset=True),
            counts["beats"],
            self.clocks - counts["cycles"],
        )


def play(
    netlist: Netlist,
    model: Model,
    encoded: EncodedRecord,
    stage: Stage,
    clock_hz: float,
    progress: Progress = quiet,
) -> Played:
    """The chip powers up at random. In the reward stage it is told each beat's reference label."""
    slowdown = model.params.schedule.adapt_slowdown
    control = Control(stage, reward_slowdown=slowdown, punish_slowdown=slowdown)
    golden = golden_answers(model, encoded, control, encoded.labels)
    samples = np.concatenate([np.zeros(0, np.int16), *chip_chunks(encoded.recording)])

    progress("Loading the model into the gates", 0, None)
    chip = GateSimulator(netlist, "aclk")
    host = Host(chip, clock_hz)
    _load(host, model, control)
    if stage == Stage.REWARD:
        pairs = zip(encoded.peaks.tolist(), encoded.labels.tolist(), strict=True)
        host.lessons = {peak: label for peak, label in pairs if label != UNLABELLED}
    host.finish()

    chip.take_energy_pj()
    start = chip.clocks
    host.play(samples, progress)
    host.finish()
    energy_pj, clocks = chip.take_energy_pj(), chip.clocks - start
    host.wait(_IDLE_CLOCKS)
    idle_pj = sum(chip.take_energy_pj().values()) / _IDLE_CLOCKS

    mismatches = differences(golden, _answers(host, model)) + _miscounted_losses(host)
    return Played(
        energy_pj,
        clocks,
        clock_hz,
        len(samples),
        host.lost_samples,
        idle_pj,
        golden.counters,
        mismatches,
    )


def _load(host: Host, model: Model, control: Control) -> None:
    words = model.weights._asdict() | (regs.family_words(model.families) if model.families else {})
    for block in _blocks(model):
        if block.name in words:
            values = words[block.name].ravel().tolist()
            for address, word in zip(block.addresses, values, strict=True):
                host.write(address, word)
    fields = {field.name: getattr(control, field.name, 0) for field in regs.CONTROL.fields}
    host.write(regs.CONTROL.address, regs.CONTROL.pack(**fields))


def _blocks(model: Model) -> list[regs.WeightBlock]:
    return regs.weight_blocks(model.params) + regs.family_blocks(model.params)


def _answers(host: Host, model: Model) -> Answers:
    peaks, classes, families = np.array(host.results, np.int64).reshape(-1, 3).T
    counters = {counter.name: host.read(counter.address) for counter in regs.COUNTERS}
    words = {
        block.name: np.reshape([host.read(address) for address in block.addresses], block.shape)
        for block in _blocks(model)
    }
    weights = {name: words[name] for name in model.weights._fields if name in words}
    answers = Answers(peaks, classes, counters, model.weights._replace(**weights))
    if not isinstance(front_end := model.params.front_end, Families):
        return answers
    return answers._replace(families=families.tolist(), memory=regs.family_memory(front_end, words))


def _miscounted_losses(host: Host) -> list[str]:
    counted, most = (
        host.read(regs.LOST_SAMPLES.address),
        (1 << regs.LOST_SAMPLES.fields[0].bits) - 1,
    )
    if counted == min(host.lost_samples, most):
        return []
    return [f"The chip counts {counted:,} lost samples, and it refused {host.lost_samples:,}."]
