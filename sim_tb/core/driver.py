"""The cocotb side of the harness: each method is one transaction with the core."""

import struct
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from cocotb.handle import HierarchyObject, ValueObjectBase
from cocotb.triggers import Timer

from eventsim.params.ecg import SAMPLE_BITS
from eventsim.params.formats import Layer, Stage
from eventsim.params.network import MAX_TICKS
from hdl.registers.definition import COUNTERS, FAMILY, LABEL_BITS
from sim_tb.expected.script import COVER_POINTS, Beat, Observed, Pace, Script, Step

_BEAT, _READ, _WRITE = range(3)
_WORDS_AN_ENTRY = 32
_ENTRY_BYTES = 4 * _WORDS_AN_ENTRY
_BUFFER_WORDS = 4096
_CHANCES = 256
#: A core that takes this many times longer than it should has hung.
_TIMEOUT_FACTOR = 4
_CLOCKS_A_BUS_WORD = 6
_MOST_BEATS = 64
#: The signature, the spikes by layer, the counters, and a word of flags, answer and cover hits.
_OUTCOME = struct.Struct(f"<Q{len(Layer) + len(COUNTERS) + 1}I")
_ANSWER_BITS = LABEL_BITS + sum(field.bits for field in FAMILY.fields)


def can_share(beats: Sequence[Beat], step: Step) -> bool:
    """Whether `step` may follow `beats` in one transaction. The log of spikes holds one beat's."""
    first = beats[0]
    if not isinstance(step, Beat) or step.trace is not None or first.trace is not None:
        return False
    room = min(_entries(_BUFFER_WORDS) // _entries(len(first.words)), _MOST_BEATS)
    return len(step.words) == len(first.words) and len(beats) < room


def _entries(words: int) -> int:
    return -(-words // _WORDS_AN_ENTRY)


class CoreDriver:
    def __init__(self, harness: HierarchyObject, script: Script) -> None:
        self._harness, self._script = harness, script
        self._inputs: dict[str, int] = {}
        self._requested = 0
        self._pace = Pace()
        self._log_offset = 0

    async def start(self) -> None:
        await Timer(50, "ns")
        self._requested = int(self._harness.completed.value)
        self._set(background_address=self._script.background_address)

    def pace(self, pace: Pace) -> None:
        self._pace = pace
        self._set(**{name: self._chances(chance) for name, chance in vars(pace).items()})

    async def beat(self, beat: Beat, reset_after: int | None = None) -> Observed:
        return (await self.beats([beat], reset_after))[0]

    async def beats(self, beats: Sequence[Beat], reset_after: int | None = None) -> list[Observed]:
        """As many as `can_share` allows. Those after one that the core hangs in are not sent."""
        words = np.zeros((len(beats), _entries(len(beats[0].words)) * _WORDS_AN_ENTRY), np.uint32)
        words[:, : len(beats[0].words)] = np.array([beat.words for beat in beats]).astype(np.uint16)
        labels = [(beat.stage == Stage.REWARD) << LABEL_BITS | beat.label for beat in beats]
        words[:, 0] |= np.array(labels, np.uint32) << SAMPLE_BITS
        self._fill_buffer(words)
        logs_spikes = beats[0].trace is not None
        self._set(beat_words=len(beats[0].words), last_beat=len(beats) - 1, logs_spikes=logs_spikes)
        cycles = max(beat.cycles for beat in beats)
        await self._transact(_BEAT, COUNTERS[0].address, len(COUNTERS), cycles, reset_after)
        observed = [self._observed(0)]
        while len(observed) < len(beats) and not observed[-1].was_reset:
            observed.append(self._observed(len(observed)))
        return observed

    async def read(self, address: int, count: int) -> list[Observed]:
        return [
            await self._access(_READ, address + start, min(count - start, _BUFFER_WORDS))
            for start in range(0, count, _BUFFER_WORDS)
        ]

    async def write(
        self, address: int, words: np.ndarray, reset_after: int | None = None
    ) -> list[Observed]:
        observed = []
        for start in range(0, len(words), _BUFFER_WORDS):
            part = words[start : start + _BUFFER_WORDS]
            self._fill_buffer(part)
            observed.append(await self._access(_WRITE, address + start, len(part), reset_after))
        return observed

    async def reset(self) -> None:
        await self._access(_READ, 0, 1, reset_after=0)

    @staticmethod
    def _chances(chance: float) -> int:
        return min(round(chance * _CHANCES), _CHANCES - 1)

    def _set(self, **values: int) -> None:
        for name, value in values.items():
            if self._inputs.get(name) != value:
                self._harness[name].value = self._inputs[name] = int(value)

    def _fill_buffer(self, words: np.ndarray) -> None:
        raw = words.astype("<u4").tobytes()
        for entry, start in enumerate(range(0, len(raw), _ENTRY_BYTES)):
            chunk = raw[start : start + _ENTRY_BYTES]
            self._harness.buffer[entry].value = int.from_bytes(chunk, "little")

    def _read_buffer(self, count: int) -> np.ndarray:
        entries = range(_entries(count))
        raw = b"".join(
            _known(self._harness.buffer[entry]).to_bytes(_ENTRY_BYTES, "little")
            for entry in entries
        )
        return np.frombuffer(raw, "<u4", count).astype(np.int64)

    async def _transact(
        self, command: int, address: int, count: int, cycles: int, reset_after: int | None
    ) -> None:
        words = count + self._inputs.get("beat_words", 0)
        slowest = _CHANCES // (_CHANCES - self._chances(max(self._pace.gaps, self._pace.stalls)))
        expected = cycles + MAX_TICKS + words * (_CLOCKS_A_BUS_WORD + slowest)
        self._requested += 1
        self._set(command=command, address=address, bus_words=count, requested=self._requested)
        self._set(timeout=_TIMEOUT_FACTOR * expected if reset_after is None else reset_after)
        await self._harness.completed.value_change

    async def _access(
        self, command: int, address: int, count: int, reset_after: int | None = None
    ) -> Observed:
        self._set(last_beat=0)
        await self._transact(command, address, count, 0, reset_after)
        return self._observed(0, self._read_buffer(count if command == _READ else 0))

    def _observed(self, place: int, words: np.ndarray | None = None) -> Observed:
        raw = _known(self._harness.outcomes[place]).to_bytes(_OUTCOME.size, "little")
        signature, *counts, flags = _OUTCOME.unpack(raw)
        was_reset, refused, unknown, broke_handshake = (bool(flags >> k & 1) for k in range(4))
        cover_hits, answer = divmod(flags >> 4, 1 << _ANSWER_BITS)
        family, winner = divmod(answer, 1 << LABEL_BITS)
        return Observed(
            words=np.array(counts[len(Layer) :]) if words is None else words,
            winner=winner,
            family=family,
            spikes=np.array(counts[: len(self._script.fan_out)]),
            signature=signature,
            trace=self._logged_spikes() if self._inputs.get("logs_spikes") else None,
            was_reset=was_reset,
            refused=refused,
            unknown=unknown,
            broke_handshake=broke_handshake,
            cover_hits=frozenset(
                name for k, name in enumerate(COVER_POINTS) if cover_hits >> k & 1
            ),
        )

    def _logged_spikes(self) -> np.ndarray:
        with Path("spikes.txt").open("rb") as log:
            log.seek(self._log_offset)
            text = log.read()
        self._log_offset += len(text)
        numbers = [int(number) if number.isdigit() else -1 for number in text.split()]
        return np.array(numbers, np.int64).reshape(-1, 3)


_UNKNOWN_AS_ZERO = str.maketrans("XZxz", "0000")


def _known(signal: ValueObjectBase) -> int:
    """The harness itself reports an X on any output, so here it may read as 0."""
    return int(str(signal.value).translate(_UNKNOWN_AS_ZERO), 2)
