"""What passes the chip's ports."""

from typing import NamedTuple


class Input(NamedTuple):
    """A raw sample, or for the core a word of a beat."""

    word: int


class Result(NamedTuple):
    #: N, S, V, F or Q.
    label: str
    #: The R peak's sample. The core gives none.
    peak: int | None
    #: As the `family` register packs it, if the network learns families.
    family: int | None


class Label(NamedTuple):
    word: int


class Spike(NamedTuple):
    """On the core's trace port."""

    tick: int
    layer: int
    neuron: int


class Access(NamedTuple):
    writes: bool
    #: In words.
    address: int
    word: int
    refused: bool


class Reset(NamedTuple):
    pass


class Fault(NamedTuple):
    """The chip broke a rule of its ports."""

    description: str


Transaction = Input | Result | Label | Spike | Access | Reset | Fault
