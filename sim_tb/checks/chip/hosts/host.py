"""What all hosts share: commands go to the harness in a file, and its log comes back in another."""

import random
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from cocotb.handle import HierarchyObject
from numpy.typing import ArrayLike

from sim_tb.checks.chip.script import ChipScript, Feed, MidStreamReset
from sim_tb.expected.script import Pace, Read, Write

_PACE, _WAIT = 1, 2
_RESET = 0
_FAILURES = {
    1: ("hang", "the RTL does not answer"),
    2: ("handshake", "the RTL breaks a rule of its ports"),
}
_UNKNOWN = "an output of the RTL is X or Z"
_FIRST_OF_ADAPTER = 4
_ARGUMENT_BITS = 60
_MOST_CHANCE = 255


class MismatchError(Exception):
    """The RTL has not done what the script says."""

    def __init__(self, kind: str, detail: str) -> None:
        super().__init__(detail)
        self.kind, self.detail = kind, detail


def commands(kind: int, arguments: ArrayLike) -> np.ndarray:
    return np.atleast_1d(arguments).astype(np.uint64) | np.uint64(kind << _ARGUMENT_BITS)


def waiting(clocks: int) -> np.ndarray:
    return commands(_WAIT, clocks)


def of_kind(received: np.ndarray, kind: int) -> np.ndarray:
    mask = np.uint64((1 << _ARGUMENT_BITS) - 1)
    return (received[received >> np.uint64(_ARGUMENT_BITS) == kind] & mask).astype(np.int64)


def expect(kind: str, what: str, found: ArrayLike, expected: ArrayLike) -> None:
    """Of two numbers or rows."""
    rtl, golden = np.ravel(found), np.ravel(expected)
    shared = min(len(rtl), len(golden))
    if len(wrong := np.flatnonzero(rtl[:shared] != golden[:shared])):
        place = f" at place {wrong[0]}" if len(golden) > 1 else ""
        raise MismatchError(
            kind, f"{what}{place} is {rtl[wrong[0]]} in the RTL, not {golden[wrong[0]]}"
        )
    if len(rtl) != len(golden):
        raise MismatchError(kind, f"the RTL gives {what} {len(rtl)} times, not {len(golden)}")


class Host:
    """Each step raises `MismatchError` at its first mismatch."""

    #: Its cover points, which it counts in `cover_hits`.
    COVER_POINTS: tuple[str, ...] = ()

    def __init__(self, harness: HierarchyObject, script: ChipScript) -> None:
        self.cover_hits: Counter[str] = Counter()
        self._harness, self._script = harness, script
        self._random = random.Random(script.seed)
        self._pace = Pace()
        self._log_offset = 0

    async def feed(self, step: Feed) -> None:
        raise NotImplementedError

    async def cut(self, step: MidStreamReset) -> None:
        raise NotImplementedError

    async def read(self, step: Read) -> None:
        raise NotImplementedError

    async def write(self, step: Write) -> None:
        raise NotImplementedError

    async def pace(self, pace: Pace) -> None:
        self._pace = pace
        gaps, stalls = (round(chance * _MOST_CHANCE) for chance in (pace.gaps, pace.stalls))
        await self._run([commands(_PACE, gaps << 8 | stalls)])

    def _adds_traffic(self) -> bool:
        return self._random.random() < self._pace.background

    async def _run_into_reset(self, parts: Sequence[np.ndarray], after_clocks: int) -> np.ndarray:
        return await self._run([*parts, waiting(after_clocks)], after_clocks, after_clocks + 1)

    async def _run(
        self, parts: Sequence[np.ndarray], slack_clocks: int = 0, reset_after: int = 0
    ) -> np.ndarray:
        """What the adapter received meanwhile."""
        harness, all_commands = self._harness, np.concatenate(parts)
        Path("commands.hex").write_text(all_commands.astype(">u8").tobytes().hex("\n", 8) + "\n")
        harness.count.value, harness.reset_after.value = len(all_commands), reset_after
        harness.timeout.value = self._script.timeout_clocks + slack_clocks
        harness.requested.value = int(harness.completed.value) + 1
        await harness.completed.value_change
        with Path("received.hex").open() as log:
            log.seek(self._log_offset)
            text = log.read()
        self._log_offset += len(text)
        try:
            received = np.frombuffer(bytes.fromhex(text), ">u8").astype(np.uint64)
        except ValueError:
            raise MismatchError("unknown", _UNKNOWN) from None
        kinds = received >> np.uint64(_ARGUMENT_BITS)
        for kind in kinds[(kinds != _RESET) & (kinds < _FIRST_OF_ADAPTER)].tolist():
            raise MismatchError(*_FAILURES.get(kind, ("unknown", _UNKNOWN)))
        return received
