"""The cocotb side of the harness: each method is one transaction with the core."""

from pathlib import Path
from typing import Any

import numpy as np
from cocotb.triggers import Timer

from eventsim.params.formats import Layer, Stage
from eventsim.params.network import MAX_TICKS
from hdl.registers.definition import COUNTERS, LABEL_BITS
from sim_tb.script import OCCASIONS, Beat, Pace, Script, Seen

_BEAT, _READ, _WRITE = range(3)
_WORDS_AN_ENTRY = 32
_ENTRY_BYTES = 4 * _WORDS_AN_ENTRY
_MAIL_WORDS = 4096
_CHANCES = 256
#: A core that takes this many times longer than it should has hung.
_PATIENCE = 4
_CLOCKS_A_BUS_WORD = 6


class CoreDriver:
    def __init__(self, harness: Any, script: Script) -> None:
        self._harness, self._script = harness, script
        self._inputs: dict[str, int] = {}
        self._ticket = 0
        self._pace = Pace()
        self._log_offset = 0

    async def start(self) -> None:
        await Timer(50, "ns")
        self._ticket = int(self._harness.served.value)
        self._set(pestered=self._script.pestered)

    def pace(self, pace: Pace) -> None:
        self._pace = pace
        self._set(**{name: self._chances(chance) for name, chance in vars(pace).items()})

    async def beat(self, beat: Beat, reset_after: int | None = None) -> Seen:
        self._post(beat.words)
        has_label = (beat.stage == Stage.REWARD) << LABEL_BITS
        self._set(
            beat_words=len(beat.words),
            label=has_label | beat.label,
            logs_spikes=beat.trace is not None,
        )
        return await self._serve(
            _BEAT, COUNTERS[0].address, len(COUNTERS), beat.cycles, reset_after
        )

    async def read(self, address: int, count: int) -> list[Seen]:
        return [
            await self._serve(_READ, address + start, min(count - start, _MAIL_WORDS))
            for start in range(0, count, _MAIL_WORDS)
        ]

    async def write(
        self, address: int, words: np.ndarray, reset_after: int | None = None
    ) -> list[Seen]:
        seen = []
        for start in range(0, len(words), _MAIL_WORDS):
            part = words[start : start + _MAIL_WORDS]
            self._post(part)
            seen.append(await self._serve(_WRITE, address + start, len(part), 0, reset_after))
        return seen

    async def reset(self) -> None:
        await self._serve(_READ, 0, 1, reset_after=0)

    @staticmethod
    def _chances(chance: float) -> int:
        return min(round(chance * _CHANCES), _CHANCES - 1)

    def _set(self, **values: int) -> None:
        for name, value in values.items():
            if self._inputs.get(name) != value:
                self._harness[name].value = self._inputs[name] = int(value)

    def _post(self, words: np.ndarray) -> None:
        raw = words.astype("<u4").tobytes()
        for entry, start in enumerate(range(0, len(raw), _ENTRY_BYTES)):
            chunk = raw[start : start + _ENTRY_BYTES]
            self._harness.mail[entry].value = int.from_bytes(chunk, "little")

    def _collect(self, count: int) -> np.ndarray:
        entries = range(-(-count // _WORDS_AN_ENTRY))
        raw = b"".join(
            _known(self._harness.mail[entry]).to_bytes(_ENTRY_BYTES, "little") for entry in entries
        )
        return np.frombuffer(raw, "<u4", count).astype(np.int64)

    async def _serve(
        self,
        command: int,
        address: int,
        count: int,
        cycles: int = 0,
        reset_after: int | None = None,
    ) -> Seen:
        words = count + self._inputs.get("beat_words", 0)
        slowest = _CHANCES // (_CHANCES - self._chances(max(self._pace.gaps, self._pace.stalls)))
        expected = cycles + MAX_TICKS + words * (_CLOCKS_A_BUS_WORD + slowest)
        self._ticket += 1
        self._set(command=command, address=address, bus_words=count, ticket=self._ticket)
        self._set(patience=_PATIENCE * expected if reset_after is None else reset_after)
        await self._harness.served.value_change
        return self._seen(command, count)

    def _seen(self, command: int, count: int) -> Seen:
        outcome = _known(self._harness.outcome)
        was_reset, refused, unknown, broke_handshake = (bool(outcome >> k & 1) for k in range(4))
        count_bytes = 8 + 4 * len(Layer)
        occasions, counted = divmod(outcome >> 4, 1 << 8 * count_bytes)
        raw = counted.to_bytes(count_bytes, "little")
        return Seen(
            words=self._collect(0 if command == _WRITE else count),
            winner=_known(self._harness.winner),
            family=_known(self._harness.winning_family),
            spikes=np.frombuffer(raw, "<u4", len(self._script.fan_out), offset=8).astype(np.int64),
            signature=int.from_bytes(raw[:8], "little"),
            trace=self._logged_spikes() if self._inputs.get("logs_spikes") else None,
            was_reset=was_reset,
            refused=refused,
            unknown=unknown,
            broke_handshake=broke_handshake,
            occasions=frozenset(name for k, name in enumerate(OCCASIONS) if occasions >> k & 1),
        )

    def _logged_spikes(self) -> np.ndarray:
        with Path("spikes.txt").open("rb") as log:
            log.seek(self._log_offset)
            text = log.read()
        self._log_offset += len(text)
        numbers = [int(number) if number.isdigit() else -1 for number in text.split()]
        return np.array(numbers, np.int64).reshape(-1, 3)


_UNKNOWN_AS_ZERO = str.maketrans("XZxz", "0000")


def _known(signal: Any) -> int:
    """The harness itself reports an X on any output, so here it may read as 0."""
    return int(str(signal.value).translate(_UNKNOWN_AS_ZERO), 2)
