"""Number formats and codes that every network shares. docs/arithmetic.md explains them."""

from enum import IntEnum


class Layer(IntEnum):
    ENCODER = 0
    GAUSSIAN = 1
    HIDDEN = 2
    INHIBITORY = 3
    OUTPUT = 4
    #: The adaptive front end's, which spike before the encoder: its input cells and its neurons.
    LATENCY = 5
    FAMILY = 6


#: The layers that every network has ports for, and whose spikes decide how long a beat takes.
NETWORK_LAYERS = tuple(Layer)[: Layer.LATENCY]


class Stage(IntEnum):
    """Which rule learns."""

    INFER = 0
    GAIN = 1
    STDP = 2
    REWARD = 3


RANDOM_BITS = 16
RANDOM_MASK = (1 << RANDOM_BITS) - 1
#: Left, right and left shifts of the generator that draws seeds and dropout.
XORSHIFT = (7, 9, 8)
#: Each encoder cell's own generator.
LCG_MULTIPLIER = 25173
LCG_INCREMENT = 13849
#: A draw is this many of a generator's top bits.
DRAW_BITS = 8

EXPONENTIAL_FRACTION = 7
INTERVAL_BITS = 16
INTERVAL_FRACTION = 6
#: The interval of a level that never spikes.
SILENT = (1 << INTERVAL_BITS) - 1

BETA_BITS = 16
BETA_FRACTION = 11
BETA_MAX = (1 << BETA_BITS) - 1
BELL_FRACTION = 12
GAIN_FRACTION = 8

#: Of e^(-Δt/τ), for both leak and STDP.
DECAY_FRACTION = 12
#: A function of a weight is a table over this many of its top bits.
WEIGHT_INDEX_BITS = 6
#: R-STDP's rates can be halved this many times.
MAX_SLOWDOWN = 7
