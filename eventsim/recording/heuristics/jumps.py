"""What the jumps of a clock do to a lead: which are lost time, and which only the clock's."""

from dataclasses import replace
from functools import partial

import numpy as np

from eventsim.recording.channel import Channel, Piece, read_pieces, warn
from eventsim.recording.conditioning.gaps import longest_bridge
from eventsim.recording.heuristics.clock import Jump

#: Gaps keep their length until they add up to this; a longer one is a clock being set.
_MOST_GAPS_S = 86_400
#: Jumps up to this long are set off against each other, as those of a clock that wavers.
_MOST_WAVER_S = 5


def with_jumps(channel: Channel, jumps: list[Jump], rate_hz: float, file_name: str) -> Channel:
    """The channel with a gap for the time that each jump skipped.

    A jump back, or too far ahead, takes no time: the sample after it is made missing instead.
    """
    lasting = _without_returns([jump for jump in jumps if jump.skipped])
    lasting = _net_of_wavering(lasting, _MOST_WAVER_S * rate_hz) if lasting else []
    if undone := sum(bool(jump.skipped) for jump in jumps) - len(lasting):
        warn(
            f"The clock of {file_name} jumps and comes back, {undone:,} jumps in all. "
            "Its samples are taken as evenly spaced there."
        )
    if not lasting:
        return channel
    allowance = _MOST_GAPS_S * rate_hz
    pieces, gaps = [], []
    row = position = 0
    for jump in lasting:
        pieces.append(Piece(position, position + jump.row - row, channel.read, row))
        position += jump.row - row
        is_gap = 0 < jump.skipped <= allowance
        row, gap = (jump.row, jump.skipped) if is_gap else (jump.row + 1, 1)
        allowance -= gap
        # A few dropped rows are missing samples like any other, and can be bridged.
        if not is_gap or gap > longest_bridge(rate_hz):
            gaps.append((position, position + gap))
        position += gap
    length = position + channel.length - row
    pieces.append(Piece(position, length, channel.read, row))
    read = partial(read_pieces, pieces)
    return replace(channel, length=length, read=read, clock_jumps=tuple(gaps))


def _without_returns(jumps: list[Jump]) -> list[Jump]:
    """Less each run of jumps that ends where it began. No sample was lost at any of them."""
    lasting: list[Jump] = []
    #: Each offset that the clock has had, in order, and how many lasting jumps led to it.
    depth_at = {0: 0}
    offset, left = 0, set()
    for jump in jumps:
        offset += jump.skipped
        near = (0, -1, 1) if abs(jump.skipped) > 1 else (0,)
        known = next((offset + slip for slip in near if offset + slip in depth_at), None)
        if known is None:
            lasting.append(jump)
            depth_at[offset] = len(lasting)
            continue
        offset = known
        while len(lasting) > depth_at[known]:
            lasting.pop()
            left.add(depth_at.popitem()[0])
    # The recording may end before the clock has come back once more.
    while lasting and left & {(last := depth_at.popitem()[0]) - 1, last, last + 1}:
        lasting.pop()
    return lasting


def _net_of_wavering(jumps: list[Jump], most: float) -> list[Jump]:
    """Each short jump with only the time that no other takes back, so that none piles up."""
    skipped = [jump.skipped if abs(jump.skipped) <= most else 0 for jump in jumps]
    offsets = np.cumsum(skipped)
    kept = np.maximum(np.minimum.accumulate(offsets[::-1])[::-1], 0)
    wavers = min(sum(step < 0 for step in skipped), sum(step > 0 for step in skipped)) > 1
    return [
        Jump(jump.row, net) if short else jump
        for jump, short, net in zip(jumps, skipped, np.diff(kept, prepend=0).tolist(), strict=True)
        if net or not (short and wavers)
    ]
