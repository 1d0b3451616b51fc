"""The words on the ports of the LIF core."""

from enum import IntEnum

from eventsim.params.network import MAX_NEURONS, MAX_TICKS


class Kind(IntEnum):
    SPIKE = 0
    #: No more spikes will come for the latest tick, so answer it now.
    FLUSH = 1
    #: The episode is over: all but the weights is forgotten.
    END = 2


#: Widths, from bit 0 up. They are the same for every layer.
EVENT_FIELDS = {
    "address": (MAX_NEURONS - 1).bit_length(),
    "tick": (MAX_TICKS - 1).bit_length(),
    "kind": max(Kind).bit_length(),
}
_TICK_SHIFT = EVENT_FIELDS["address"]
_KIND_SHIFT = _TICK_SHIFT + EVENT_FIELDS["tick"]


def pack_event(kind: Kind, tick: int = 0, address: int = 0) -> int:
    return kind << _KIND_SHIFT | tick << _TICK_SHIFT | address


def unpack_event(word: int) -> tuple[int, int, int]:
    """Kind, tick and address."""
    return word >> _KIND_SHIFT, (word >> _TICK_SHIFT) % MAX_TICKS, word % MAX_NEURONS
