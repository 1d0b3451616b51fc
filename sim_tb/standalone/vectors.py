"""A script as the vectors that the Verilog testbench plays."""

from enum import IntEnum
from typing import NamedTuple, SupportsInt

import numpy as np

from eventsim.params.formats import Stage
from hdl.detector import MAX_CYCLES_A_SAMPLE
from hdl.registers import definition as regs
from sim_tb.expected.script import Beat, Read, Script, Write
from sim_tb.expected.stimulus import RawStimulus

#: A design that takes this many times longer than it should has hung.
_TIMEOUT_FACTOR = 4
#: The counters that a label moves, some time after the result.
_TAUGHT = 2


class Kind(IntEnum):
    END = 0
    TIMEOUT = 1
    WRITE = 2
    READ = 3
    SEND = 4
    RESULT = 5
    TAKE = 6
    DRAIN = 7


MEANINGS = {
    Kind.END: "All has passed.",
    Kind.TIMEOUT: "CLOCKS: fail after so long without progress.",
    Kind.WRITE: "ADDRESS COUNT WORD...",
    Kind.READ: "ADDRESS COUNT WORD...: these must be read.",
    Kind.SEND: "COUNT: begin to send so many samples, or to the core the words that follow.",
    Kind.RESULT: "PEAK CLASS FAMILY: await this result, and leave it waiting.",
    Kind.TAKE: "TEACHES LABEL SIGNATURE: take it. The core's spikes must have this signature.",
    Kind.DRAIN: "CLOCKS: send the last samples. No result may follow for so long.",
}


class Step(NamedTuple):
    kind: Kind
    numbers: list[int]
    #: The latest beat, and what a read is of.
    beat: Beat | None = None
    read: Read | None = None


def steps_of(script: Script, stimulus: RawStimulus, top: str, families: bool) -> list[Step]:
    """`script` shows all the beats of `stimulus` in a row, once or more often."""
    beats = [step for step in script.steps if isinstance(step, Beat)]
    quiet = max(beat.cycles for beat in beats) + (0 if top == "core" else MAX_CYCLES_A_SAMPLE)
    steps = [Step(Kind.TIMEOUT, [_TIMEOUT_FACTOR * quiet])]
    totals, beat = np.zeros(len(regs.COUNTERS), np.int64), None

    def add(kind: Kind, *numbers: SupportsInt, read: Read | None = None) -> None:
        words = [int(number) % (1 << regs.WORD_BITS) for number in numbers]
        steps.append(Step(kind, words, beat, read))

    def read_counters(counts: np.ndarray) -> None:
        add(Kind.READ, regs.COUNTERS[0].address, len(counts), *counts)

    for step in script.steps:
        if isinstance(step, Write):
            add(Kind.WRITE, step.address, len(step.words), *step.words)
        elif isinstance(step, Read):
            add(Kind.READ, step.address, step.allowed[0].size, *step.allowed[0].flat, read=step)
        else:
            assert isinstance(step, Beat)
            beat, teaches = step, step.stage == Stage.REWARD
            if top == "core":
                add(Kind.SEND, len(beat.words), *beat.words.astype(np.uint16))
            elif beat.number == 0:
                add(Kind.SEND, len(stimulus.samples))
            add(Kind.RESULT, stimulus.peaks[beat.number], beat.winner, beat.family)
            # While its result waits no later beat can begin, so the registers are this beat's.
            totals += [1, *beat.counts.sum(axis=1), beat.cycles]
            read_counters(totals[:-_TAUGHT] if teaches else totals)
            if families:
                add(Kind.READ, regs.FAMILY.address, 1, beat.family)
            add(Kind.TAKE, teaches, beat.label if teaches else regs.NO_LABEL, beat.signature)
            if beat.number == len(stimulus.peaks) - 1:
                add(Kind.DRAIN, quiet)
                read_counters(totals)
    return steps


def vectors_text(steps: list[Step]) -> str:
    lines = [[step.kind, *step.numbers] for step in [*steps, Step(Kind.END, [])]]
    return "".join(" ".join(f"{number:x}" for number in line) + "\n" for line in lines)
