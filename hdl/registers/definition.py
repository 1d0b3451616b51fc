"""The one definition of the register map. Addresses count 32-bit words.

Hosts rely on this map: add to it, but move nothing.
"""

import json
import math
import zlib
from dataclasses import dataclass
from typing import Literal

import numpy as np

from eventsim.documents import normalised
from eventsim.model.family_memory import FamilyMemory, blank_memory
from eventsim.model.weights import weight_formats
from eventsim.params.families import Families
from eventsim.params.family_words import NEURON_WORDS, PATIENT_WORDS
from eventsim.params.formats import MAX_SLOWDOWN, RANDOM_BITS, Stage
from eventsim.params.layers import MAX_WEIGHT_BITS
from eventsim.params.network import LifCoreParameters, Parameters
from eventsim.params.stable import stable_dict

WORD_BITS = 32
WORD_BYTES = WORD_BITS // 8
#: The registers, and then each memory of weights, have a region of this many address bits.
REGION_BITS = 16
ADDRESS_BITS = REGION_BITS + 2
#: Of a class, on the result and label streams.
LABEL_BITS = 3
#: A label that teaches nothing, as does any other that is not one of the network's classes.
NO_LABEL = (1 << LABEL_BITS) - 1
IDENTITY = int.from_bytes(b"EVS1", "big")


@dataclass(frozen=True)
class Field:
    name: str
    bits: int
    meaning: str


@dataclass(frozen=True)
class Register:
    name: str
    address: int
    access: Literal["r", "w", "rw"]
    meaning: str
    #: From bit 0 up. None: the word is one number.
    fields: tuple[Field, ...] = ()
    reset: int = 0

    def positions(self) -> dict[Field, int]:
        """Each field's lowest bit."""
        return {
            field: sum(earlier.bits for earlier in self.fields[:place])
            for place, field in enumerate(self.fields)
        }

    def pack(self, **values: int) -> int:
        shifts = {field.name: shift for field, shift in self.positions().items()}
        return sum(int(value) << shifts[name] for name, value in values.items())

    def unpack(self, word: int) -> dict[str, int]:
        return {
            field.name: word >> shift & (1 << field.bits) - 1
            for field, shift in self.positions().items()
        }


_SLOWDOWN_BITS = MAX_SLOWDOWN.bit_length()
_STAGES = ", ".join(f"{stage.value} {stage.name.lower()}" for stage in Stage)
_KEY = (Field("value", RANDOM_BITS, "Any value"),)

ID = Register("id", 0, "r", f"Always 0x{IDENTITY:08X}")
LAYOUT = Register("layout", 1, "r", "A checksum of the parameters that the chip was built with")
CONTROL = Register(
    "control",
    2,
    "rw",
    "How the next beats are treated",
    (
        Field("stage", max(Stage).bit_length(), f"Which rule learns: {_STAGES}"),
        Field("bypass", 1, "A beat arrives as the levels of its cells, not as samples"),
        Field("reward_slowdown", _SLOWDOWN_BITS, "Rewards are halved this many times"),
        Field("punish_slowdown", _SLOWDOWN_BITS, "Punishments are halved this many times"),
    ),
)
KEY = Register("key", 3, "rw", "Seeds a beat's spike trains; counts up with each beat", _KEY)
DROPOUT_KEY = Register("dropout_key", 4, "rw", "Seeds which inhibitory neurons are off", _KEY, 1)
COMMAND = Register(
    "command",
    5,
    "w",
    "Acts once for each bit that is set",
    (
        Field("clear_counters", 1, "Set the counters to 0"),
        Field("restart", 1, "Begin a new recording: the front end forgets, and `key` is 0"),
    ),
)
STATUS = Register(
    "status",
    6,
    "r",
    "What the core waits for",
    (
        Field("has_result", 1, "A class is on the result stream"),
        Field("wants_label", 1, "The reward stage waits for the last beat's label"),
        Field("has_samples", 1, "The AXI top has taken samples that it has yet to work on"),
    ),
)
#: Only a network that learns families has this one.
FAMILY = Register(
    "family",
    7,
    "r",
    "The last beat's family, on a chip that learns families",
    (
        Field("neuron", 4, "The neuron that fired"),
        Field("is_new", 1, "The beat founded the family"),
        Field("is_normal", 1, "The family is the patient's normal one"),
        Field("asks", 1, "The chip would like this beat's label"),
    ),
)
COUNTERS = (
    Register("beats", 8, "r", "Beats classified"),
    Register("spikes", 9, "r", "Spikes of all layers"),
    Register("synaptic_events", 10, "r", "Synapses that spikes have crossed"),
    Register("weight_updates", 11, "r", "Weights that a rule has written"),
    Register("cycles", 12, "r", "Clocks spent on beats, less those spent waiting on a port"),
)
LOST_SAMPLES = Register(
    "lost_samples",
    13,
    "r",
    "Samples that were offered to the AXI top and withdrawn before it took them",
    (Field("count", 16, "Stops at its greatest value, and is cleared with the counters"),),
)
REGISTERS = (ID, LAYOUT, CONTROL, KEY, DROPOUT_KEY, COMMAND, STATUS, *COUNTERS, LOST_SAMPLES)
ALL_REGISTERS = tuple(sorted([*REGISTERS, FAMILY], key=lambda register: register.address))

#: The fields of `Weights` that share each memory, one after the other, by region.
MEMORIES = {1: ("beta",), 2: ("hidden", "inhibitory"), 3: ("output",)}
#: `FamilyMemory` lies among the registers: its weights, and then its other words.
FAMILY_MEMORIES = {"family_weights": 0x1000, "family_words": 0x2000}
#: Each of those has this many address bits.
FAMILY_MEMORY_BITS = 12
#: The word that names the last beat's family: one more than a class's number. The patient's
#: words come before the neurons' statistics, so it has this address on every chip.
LABEL_ADDRESS = FAMILY_MEMORIES["family_words"] + [*NEURON_WORDS, *PATIENT_WORDS].index("label")


@dataclass(frozen=True)
class WeightBlock:
    """One field of `Weights`, or a memory of the families: row after row, and a value a word."""

    name: str
    address: int
    shape: tuple[int, ...]
    bits: int

    @property
    def words(self) -> int:
        return math.prod(self.shape)

    @property
    def addresses(self) -> range:
        return range(self.address, self.address + self.words)


def weight_blocks(params: Parameters | LifCoreParameters) -> list[WeightBlock]:
    """Those that the network has."""
    formats, blocks = weight_formats(params), []
    for region, names in MEMORIES.items():
        address = region << REGION_BITS
        for name in names:
            shape, greatest = formats[name]
            blocks.append(WeightBlock(name, address, shape, greatest.bit_length()))
            address += blocks[-1].words
    return [block for block in blocks if block.words]


def has_families(params: Parameters | LifCoreParameters) -> bool:
    return isinstance(params, Parameters) and isinstance(params.front_end, Families)


def registers_of(params: Parameters | LifCoreParameters) -> tuple[Register, ...]:
    """Those that the network has, by address."""
    return ALL_REGISTERS if has_families(params) else REGISTERS


def family_blocks(params: Parameters | LifCoreParameters) -> list[WeightBlock]:
    """None, if the network learns no families."""
    if not isinstance(params, Parameters) or not isinstance(params.front_end, Families):
        return []
    words = family_words(blank_memory(params.front_end))
    return [
        WeightBlock(name, address, words[name].shape, MAX_WEIGHT_BITS)
        for name, address in FAMILY_MEMORIES.items()
    ]


def family_words(memory: FamilyMemory) -> dict[str, np.ndarray]:
    """As the bus carries them, by block. Signed words are in 16 bits of two's complement."""
    others = np.concatenate([memory.patient, memory.statistics.ravel()])
    parts = zip(FAMILY_MEMORIES, (memory.weights, others), strict=True)
    return {name: part.astype(np.uint16) for name, part in parts}


def family_memory(params: Families, words: dict[str, np.ndarray]) -> FamilyMemory:
    """The inverse of `family_words`."""
    blank, (weights, others) = blank_memory(params), (words[name] for name in FAMILY_MEMORIES)
    patient, statistics = np.split(others.astype(np.int16), [blank.patient.size])
    return FamilyMemory(weights, statistics.reshape(blank.statistics.shape), patient).copy()


def packed_families(firings: np.ndarray) -> list[int]:
    """The golden model's `FIRING` of each beat, as the `family` register gives it."""
    names = [field.name for field in FAMILY.fields]
    return [FAMILY.pack(**{name: firing[name] for name in names}) for firing in firings]


def layout_checksum(params: Parameters | LifCoreParameters) -> int:
    """Equal for two networks if one's chip can run the other's weights."""
    # Respelt, as 20 and 20.0 make the same chip.
    built_in = normalised(stable_dict(params, ignore=_only_trains))
    return zlib.crc32(json.dumps(built_in, sort_keys=True).encode())


def _only_trains(name: str) -> bool:
    return name == "schedule" or name.startswith("initial_weight")
