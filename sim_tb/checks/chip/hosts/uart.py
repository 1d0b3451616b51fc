"""Drives the UART top, and holds each reply to the protocol. Faults come between requests."""

import struct
from collections import Counter
from collections.abc import Sequence

import numpy as np
from amaranth.lib import data
from cocotb.handle import HierarchyObject

from hdl.chip.protocol import ESCAPE, FLAG, MAX_BODY_WORDS, STATE, Operation
from hdl.host.framing import framed, unframed
from hdl.registers import definition as regs
from sim_tb.checks.chip.hosts import frames
from sim_tb.checks.chip.hosts.host import Host, MismatchError, commands, expect, of_kind
from sim_tb.checks.chip.script import ChipScript, Feed, MidStreamReset
from sim_tb.expected.script import Beat, Read, Write

_BYTE, _AWAIT, _GLITCH, _DIVISOR = range(4, 8)
_RECEIVED = 4
_STATE_BYTES, _COUNT_MODULUS = STATE.size // 8, 1 << STATE["samples"].width
_OFFSETS = 1 << regs.REGION_BITS
#: Clocks a bit. The slower ones are for short exchanges, and the boards use 12 and 25.
_FASTEST, _SLOWER = 4, (5, 7, 12, 18, 25, 31)
#: Bits on the line for a word that is read, if all its bytes are escaped and each waits a bit.
_BITS_A_WORD = 88


class UartHost(Host):
    COVER_POINTS = (
        *frames.DAMAGES,
        *("glitch", "frame_too_long", "frame_too_soon", "many_faults", "slower_line"),
        *("unknown_code", "label_without_result", "offset_without_value", "access_refused"),
        *("longest_request", "escape_in_reply", "samples_left", "reset"),
    )

    def __init__(self, harness: HierarchyObject, script: ChipScript) -> None:
        super().__init__(harness, script)
        self._divisor = _FASTEST
        self._forget()

    def _forget(self) -> None:
        self._counts: Counter[str] = Counter()
        self._flags = 0
        self._state = STATE.from_bits(0)

    async def feed(self, step: Feed) -> None:
        samples, sent, taken_beats, blocked = step.samples.astype(np.uint16).tolist(), 0, 0, False
        while sent < len(samples) or self._state.has_result:
            await self._background_traffic()
            size = self._random.choice([0, self._random.randint(1, 99), *[MAX_BODY_WORDS] * 2])
            body = [] if blocked else samples[sent : sent + size]
            operation, label = Operation.SAMPLES, 0
            if self._state.has_result and (blocked or self._random.random() < 0.6):
                operation, label = Operation.LABEL, step.beats[taken_beats].label
                taken_beats += 1
            taken = await self._send_samples(operation, label, body)
            sent += taken
            # Samples are left only if a second beat is complete, which then shows at once.
            is_due, blocked = blocked or taken < len(body), taken < len(body)
            self.cover_hits["samples_left"] += blocked
            if is_due or (taken_beats < len(step.beats) and sent == len(samples)):
                expect("peak", "has_result", self._state.has_result, 1)
            if self._state.has_result:
                if taken_beats == len(step.beats):
                    raise MismatchError("peak", f"only the RTL finds a beat at {self._state.peak}")
                self._check_result(step.peaks[taken_beats], step.beats[taken_beats])

    async def cut(self, step: MidStreamReset) -> None:
        requests = [
            (Operation.SAMPLES, step.samples.astype(np.uint16).tolist()[:MAX_BODY_WORDS]),
            (Operation.READ, [regs.ID.address] * 9),
            (Operation.WRITE, [regs.KEY.address, 1] * 9),
        ]
        operation, body = self._random.choice(requests)
        frame = framed(frames.content_of(operation, 0, self._random.getrandbits(8), body))
        # Anywhere in the request, or in the work and the reply that follow it.
        clocks = 1 + step.after_clocks % ((len(frame) + 50) * 10 * self._divisor + 30 * len(body))
        await self._run_into_reset([commands(_BYTE, [*frame])], clocks)
        self._forget()
        self.cover_hits["reset"] += 1

    async def read(self, step: Read) -> None:
        await self._background_traffic()
        region, first = divmod(step.address, _OFFSETS)
        expected = step.allowed[0].ravel()
        for start in range(0, len(expected), MAX_BODY_WORDS):
            part = expected[start : start + MAX_BODY_WORDS]
            # Nothing after a refused access is carried out.
            offsets = [*range(first + start, first + start + len(part)), *[0] * step.refused]
            words = await self._ask(Operation.READ, region, offsets, refused=step.refused)
            expect("register", step.what, words, [] if step.refused else part)
        self.cover_hits["access_refused"] += step.refused

    async def write(self, step: Write) -> None:
        await self._background_traffic()
        region, first = divmod(step.address, _OFFSETS)
        offsets = first + np.arange(len(step.words))
        body = np.column_stack([offsets, step.words.astype(np.uint16)]).ravel().tolist()
        for start in range(0, len(body), MAX_BODY_WORDS):
            part = body[start : start + MAX_BODY_WORDS]
            words = await self._ask(Operation.WRITE, region, part, refused=step.refused)
            expect("register", "a word for a write", words, [])

    def _check_result(self, peak: int, beat: Beat) -> None:
        state, family = self._state, regs.FAMILY.unpack(beat.family)
        expect("peak", "the peak", state.peak, peak % (1 << STATE["peak"].width))
        expect("class", "the class", state.label, beat.winner)
        for flag in ("is_new", "asks"):
            expect("family", f"the family's {flag}", state[flag], family[flag])

    async def _send_samples(self, operation: Operation, label: int, body: list[int]) -> int:
        """How many the chip took."""
        request = self._request(operation, label, body)
        before, (answer, *others) = self._counts["samples"], await self._exchange(framed(request))
        taken = min((self._state.samples - before) % _COUNT_MODULUS, len(body))
        self._counts["samples"] += taken
        expect("frame", "a reply's tag", [*answer, *map(len, others)], request[1])
        self._check_state(refused=False)
        return taken

    async def _ask(
        self, operation: int, argument: int, body: Sequence[int], *, refused: bool = False
    ) -> tuple[int, ...]:
        """The words read."""
        request, before = self._request(operation, argument, body), self._state
        answer, *others = await self._exchange(framed(request), words=len(body))
        expect("frame", "a reply's tag", [*answer[:1], *map(len, others)], request[1])
        expect("frame", "the rest of a word", (len(answer) - 1) % 4, 0)
        self._check_state(refused=refused, before=before)
        return struct.unpack(f">{len(answer) // 4}I", answer[1:])

    def _request(self, operation: int, argument: int, body: Sequence[int]) -> bytes:
        self.cover_hits["longest_request"] += len(body) == MAX_BODY_WORDS
        tag = self._random.choice([FLAG, ESCAPE, *self._random.randbytes(6)])
        return frames.content_of(operation, argument, tag, body)

    def _check_state(self, *, refused: bool, before: data.Const | None = None) -> None:
        """The result must be as it was `before`, if that is given."""
        state = self._state
        expect("frame", "the state's refused", state.refused, refused)
        for name in ("samples", "bad_frames", "overruns"):
            expect("count", f"the state's {name}", state[name], self._counts[name] % _COUNT_MODULUS)
        if before is not None:
            for name in ["has_result", *["peak", "label"] * before.has_result]:
                expect("frame", f"the state's {name}", state[name], before[name])

    async def _exchange(self, line: Sequence[int], replies: int = 1, words: int = 0) -> list[bytes]:
        """So many replies or more, less their states. The last state is kept."""
        values = np.array([*line]) | frames.BLURRED * (self._divisor > min(_SLOWER))
        waiting = commands(_AWAIT, self._flags + 2 * replies)
        slack = (words + 16) * _BITS_A_WORD * self._divisor
        received = bytes(
            of_kind(await self._run([commands(_BYTE, values), waiting], slack), _RECEIVED).tolist()
        )
        self._flags += received.count(FLAG)
        self.cover_hits["escape_in_reply"] += ESCAPE in received
        contents = [unframed(part) or b"" for part in received.split(bytes([FLAG])) if part]
        if received != b"".join(map(framed, contents)) or min(map(len, contents)) < _STATE_BYTES:
            raise MismatchError("frame", f"the RTL sends a damaged reply: {received[:40].hex(' ')}")
        self._state = STATE.from_bits(int.from_bytes(contents[-1][-_STATE_BYTES:]))
        return [content[:-_STATE_BYTES] for content in contents]

    async def _background_traffic(self) -> None:
        """Requests and faults that change nothing but their own counts."""
        while self._adds_traffic():
            slows = self._random.random() < 0.1
            if slows:
                await self._set_divisor(self._random.choice(_SLOWER))
                self.cover_hits["slower_line"] += 1
            quick = [*[self._damage] * 6, *[self._refusal] * 4, self._glitch, self._glitch]
            slow = [self._too_long, self._too_soon, self._many_faults]
            await self._random.choice(quick if slows else quick * 2 + slow)()
            if slows:
                await self._set_divisor(_FASTEST)

    async def _set_divisor(self, divisor: int) -> None:
        # The sender's bit time runs freely, and has to end once at the old length.
        self._divisor = divisor
        await self._run([commands(_DIVISOR, divisor), commands(_AWAIT, self._flags)])

    async def _fault(self, name: str, line: Sequence[int], **counts: int) -> None:
        before = self._state
        answers = await self._exchange(line)
        self._counts.update(counts)
        expect("frame", "a tag for a fault", [*b"".join(answers)], [])
        if sum(counts.values()) == 1:
            expect("frame", "the number of answers to a fault", len(answers), 1)
        self._check_state(refused=False, before=before)
        self.cover_hits[name] += 1

    async def _damage(self) -> None:
        name = self._random.choice([*frames.DAMAGES])
        content = self._request(Operation.SAMPLES, 0, self._some_words())
        await self._fault(name, frames.DAMAGES[name](content, self._random), bad_frames=1)

    async def _too_long(self) -> None:
        await self._fault("frame_too_long", frames.too_long(self._random), overruns=1)

    async def _many_faults(self) -> None:
        count = self._random.randint(2, 150)
        await self._fault("many_faults", [0, FLAG] * count, bad_frames=count)

    async def _too_soon(self) -> None:
        """Frames come while the chip still answers a read, which takes twice as long as they do."""
        count, before = self._random.choice([1, 2, self._random.randint(3, 120)]), self._state
        offsets = [regs.ID.address] * (count + 2)
        request = self._request(Operation.READ, 0, offsets)
        answers = await self._exchange([*framed(request), *[0, FLAG] * count], 2, len(offsets))
        self._counts["overruns"] += count
        read = request[1:2] + regs.IDENTITY.to_bytes(4) * len(offsets)
        expect("frame", "a byte of a read", [*b"".join(answers)], [*read])
        self._check_state(refused=False, before=before)
        self.cover_hits["frame_too_soon"] += 1

    async def _glitch(self) -> None:
        await self._run([commands(_GLITCH, 0)])
        words = await self._ask(Operation.READ, 0, [regs.ID.address])
        expect("register", "the id register", words, regs.IDENTITY)
        self.cover_hits["glitch"] += 1

    async def _refusal(self) -> None:
        choose, words = self._random, self._some_words()
        # One bit away from a code that is known.
        unknown = choose.choice(
            [
                (choose.randrange(4) | choose.choice([4, 8]), 0),
                (Operation.SAMPLES, choose.choice([1, 2, 4, 8])),
                (Operation.LABEL, 8),
                (choose.choice([Operation.READ, Operation.WRITE]), choose.choice([4, 8])),
            ]
        )
        requests = {
            "unknown_code": (*unknown, choose.choice([words, [regs.KEY.address] * 2])),
            "offset_without_value": (Operation.WRITE, 0, [regs.KEY.address]),
        }
        if not self._state.has_result:
            requests["label_without_result"] = (Operation.LABEL, 0, words)
        name = choose.choice(["unknown_code", *requests])
        expect(
            "frame", "a word after a refusal", await self._ask(*requests[name], refused=True), []
        )
        self.cover_hits[name] += 1

    def _some_words(self) -> list[int]:
        return [self._random.getrandbits(16) for _ in range(self._random.randrange(4))]
