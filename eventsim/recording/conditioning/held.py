"""Finding flat lines and clipping as a signal streams by."""

from collections.abc import Iterable, Iterator

import numpy as np

from eventsim.jit import kernel
from eventsim.jit.records import fields_of
from eventsim.recording.conditioning.unreadable import StretchLog

#: One value held this long is a flat line. Cardiologists labelled beats through shorter holds:
#: up to 0.74 s, in mitdb record 116.
HELD_S = 0.8
#: A value is pinned if it repeats and none so far was more extreme. Clipping is a stretch with
#: HELD_S more of pinned values than of others, gathered within this long.
CLIPPING_TIMEOUT_S = 5.0
#: A flat line near zero may be a signal's lowest value without being an amplifier's limit.
LEAST_CLIPPING_MV = 1.0
#: The start of a held value always passes, or the end of every recording would be in doubt.
GRACE_S = 0.05


class _State:
    #: The latest value, and the extremes so far.
    value: float
    low: float
    high: float
    #: Of the next sample, and of the first that had `value`.
    position: int
    run_start: int
    #: Pinned samples less others, since `pins_start`.
    surplus: int
    pins_start: int
    pins_stop: int
    #: Whether those pins have proved to be clipping.
    clipping: bool


def blank_held_values(
    chunks: Iterable[np.ndarray], rate_hz: float, log: StretchLog
) -> Iterator[np.ndarray]:
    """The same signal with NaN in its flat lines and clipping.

    Samples that cannot yet be judged wait for the next chunk, and at the end are dropped.
    """
    grace, held, timeout = (round(s * rate_hz) for s in (GRACE_S, HELD_S, CLIPPING_TIMEOUT_S))
    states = np.zeros(1, fields_of(_State))
    states["value"], states["low"], states["high"] = np.nan, np.inf, -np.inf
    state = states[0]
    waiting = np.empty(0)
    given = 0
    for chunk in chunks:
        signal = np.concatenate([waiting, chunk]) if len(waiting) else chunk
        for start, stop, clipped in _find_held(states, chunk, held, timeout).tolist():
            log.add(start, stop, "clipping" if clipped else "flat line")
            signal[max(start + grace - given, 0) : stop - given] = np.nan
        judged = state["position"]
        if judged - state["run_start"] < held:
            judged = min(judged, state["run_start"] + grace)
        if state["surplus"]:
            doubt = state["pins_stop"] if state["clipping"] else state["pins_start"] + grace
            judged = min(judged, doubt)
        count = max(judged - given, 0)
        waiting = signal[count:].copy()
        given += count
        yield signal[:count]


@kernel
def _find_held(states: np.ndarray, chunk: np.ndarray, held: int, timeout: int) -> np.ndarray:
    """A row of start, stop and whether it is clipping, for each stretch that this chunk extends."""
    state: _State = states[0]
    found = np.full((2 * len(chunk) // held + 4, 3), -1, np.int64)
    last = 0
    for value in chunk:
        state.position += 1
        if value != state.value:
            state.value, state.run_start = value, state.position - 1
            state.low = value if value < state.low else state.low
            state.high = value if value > state.high else state.high
            state.surplus = max(state.surplus - 1, 0)
            continue
        extreme = state.low < state.high and (value <= state.low or value >= state.high)
        pinned = extreme and abs(value) >= LEAST_CLIPPING_MV
        if pinned:
            timed_out = not state.clipping and state.position - state.pins_start > timeout
            if timed_out or not state.surplus:
                state.pins_start, state.surplus, state.clipping = state.run_start, 0, False
            state.surplus = min(state.surplus + 1, held)
            state.pins_stop = state.position
            state.clipping |= state.surplus == held
            start, unreadable = state.pins_start, bool(state.clipping)
        else:
            state.surplus = max(state.surplus - 1, 0)
            start, unreadable = state.run_start, state.position - state.run_start >= held
        if unreadable:
            last += found[last, 0] != start
            found[last, 0], found[last, 1], found[last, 2] = start, state.position, pinned
    return found[1 : last + 1]
