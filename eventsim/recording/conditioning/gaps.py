"""Missing samples: short gaps are bridged, and the rest are logged as unreadable."""

from collections.abc import Iterator

import numpy as np

from eventsim.recording.channel import warn
from eventsim.recording.conditioning.unreadable import StretchLog, true_runs
from eventsim.recording.recording import Recording

#: Narrower than any R wave, so a straight line across it hides none.
BRIDGE_S = 0.016


def longest_bridge(rate_hz: float) -> int:
    return int(BRIDGE_S * rate_hz)


def bridged_chunks(recording: Recording, size: int, log: StretchLog) -> Iterator[np.ndarray]:
    """The recording's chunks, with short gaps bridged and the others logged."""
    jumps = np.array(recording.clock_jumps, np.int64).reshape(-1, 2)
    for start, stop in jumps.tolist():
        log.add(start, stop, "clock jump")
    position = bridges = 0
    for chunk in recording.chunks(size):
        if np.isnan(chunk).any():
            near = jumps[(jumps[:, 1] > position) & (jumps[:, 0] < position + len(chunk))]
            jumped = np.zeros(len(chunk), bool)
            for start, stop in near - position:
                jumped[max(start, 0) : stop] = True
            chunk, count = _bridged(recording, chunk, position, jumps)
            bridges += count
            for start, stop in (true_runs(np.isnan(chunk) & ~jumped) + position).tolist():
                log.add(start, stop, "missing samples")
        position += len(chunk)
        yield chunk
    if bridges:
        gaps = "1 gap" if bridges == 1 else f"{bridges:,} gaps"
        warn(
            f"{recording.name} has {gaps} of {BRIDGE_S * 1000:g} ms or less, "
            "bridged with a straight line."
        )


def _bridged(
    recording: Recording, chunk: np.ndarray, position: int, jumps: np.ndarray
) -> tuple[np.ndarray, int]:
    """The chunk with its short gaps filled, and how many of those start in it."""
    longest = longest_bridge(recording.rate_hz)
    end = position + len(chunk)
    # A gap at the chunk's edge is measured by looking past it.
    low = max(position - longest - 1, 0) if np.isnan(chunk[0]) else position
    high = min(end + longest + 1, recording.length) if np.isnan(chunk[-1]) else end
    signal = chunk.copy() if (low, high) == (position, end) else recording.read(low, high)
    missing = np.isnan(signal)
    starts, stops = true_runs(missing).T + low
    short = (stops - starts <= longest) & (stops < high) & ((starts > low) | (low == 0))
    # Where the clock was set, nobody knows how much time the gap stands for.
    short &= np.searchsorted(jumps[:, 0], stops) == np.searchsorted(jumps[:, 0], starts)
    if short.any():
        filled = np.flatnonzero(missing)[np.repeat(short, stops - starts)]
        signal[filled] = np.interp(filled, np.flatnonzero(~missing), signal[~missing])
    count = np.count_nonzero(short & (starts >= position) & (starts < end))
    return signal[position - low : end - low], int(count)
