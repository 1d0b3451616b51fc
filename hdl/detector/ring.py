"""The ring of recent samples, which the detector and the segmenter take turns to read."""

from amaranth import signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from amaranth.utils import exact_log2

from eventsim.params.detector import LEARNING_SAMPLES
from eventsim.params.ecg import SAMPLE_BITS

#: One lap holds the samples that the detector reads twice.
RING_SAMPLES = LEARNING_SAMPLES
ADDRESS_BITS = exact_log2(RING_SAMPLES)
#: A count of samples has one bit more than an address, to tell a full ring from an empty one.
COUNT_BITS = ADDRESS_BITS + 1
SAMPLE = signed(SAMPLE_BITS)

#: `data` is the sample at the previous cycle's `address`.
RING_READER = wiring.Signature({"address": Out(ADDRESS_BITS), "data": In(SAMPLE)})
