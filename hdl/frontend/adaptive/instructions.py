"""The engine's instruction set. Each instruction takes one clock, and none branches on data."""

from enum import IntEnum

from amaranth import signed
from amaranth.lib import data

WORD = signed(16)
ARGUMENT = signed(11)


class Op(IntEnum):
    """What is made of the accumulator a and the operand x."""

    KEEP = 0  # a
    LOG = 1  # 16·log2(a), with a read as unsigned
    LOAD = 2  # x
    MAGNITUDE = 3  # x, or its ones' complement if it is negative
    SCALE = 4  # x << MEAN_FRACTION
    WHOLE = 5  # x >> MEAN_FRACTION
    SHIFT = 6  # a >> x
    AND = 7
    OR = 8
    XOR = 9
    ADD = 10
    SUBTRACT = 11  # a − x
    SUBTRACT_FROM = 12  # x − a
    MIN = 13
    MAX = 14


class Source(IntEnum):
    """Where the operand comes from. From `WORD` on it is in memory, at the argument plus ..."""

    CONSTANT = 0
    ACCUMULATOR = 1
    INLET = 2
    WORD = 3  # nothing
    BY_INDEX = 4  # the loop's index
    BY_PAIR = 5  # twice that
    BY_FAMILY = 6  # the neuron of the beat's family
    BY_NORMAL = 7  # the neuron of the normal family


class Target(IntEnum):
    """Where the result goes. The first three leave it in the accumulator too."""

    ACCUMULATOR = 0
    MEMORY = 1  # The operand's word.
    MEMORY_IF_FLAG = 2
    FLAG = 3  # Its sign.
    LEVEL_IF_FLAG = 4  # The next cell, whose level is otherwise 0.
    LEVEL_UNLESS_FLAG = 5
    OUTLET = 6  # Nowhere: the accumulator goes to the outlet that the argument names.
    LOOP = 7  # Nowhere: a loop begins, and the argument is its last index.


STORES = (Target.MEMORY, Target.MEMORY_IF_FLAG)


class Inlet(IntEnum):
    """What the family layer answers."""

    STRONGEST = 0
    POTENTIAL = 1
    LEARNT_POINT = 2


class Outlet(IntEnum):
    """The registers that a program sets. A condition is true if it is negative."""

    # Numbers.
    FAMILY = 0
    NORMAL = 1
    STDP_SHIFT = 2
    LEVEL_SHIFT = 3
    LEVEL_TOP = 4
    # Conditions.
    LEARNS = 5
    IS_NEW = 6
    IS_NORMAL = 7
    ASKS = 8
    #: This and those that follow it are the family layer's commands.
    COMMANDS = 9


INSTRUCTION = data.StructLayout(
    {"argument": ARGUMENT, "source": Source, "op": Op, "target": Target, "ends_loop": 1}
)


def reads_memory(op: Op, source: Source) -> bool:
    return source >= Source.WORD and op != Op.KEEP
