"""Requests and their replies, over a line that may lose or damage either."""

import struct
import warnings
from collections.abc import Sequence

from amaranth.lib import data

from eventsim.errors import EventsimError, EventsimWarning
from hdl.chip.protocol import HEADER, STATE, Operation
from hdl.host.framing import FLAG, framed, unframed
from hdl.host.port import MAX_FRAME_BYTES, Port

ATTEMPTS = 8
_STATE_BYTES = STATE.size // 8
#: A port that talks on and on without answering has no chip behind it.
_MOST_BYTES_AWAITED = 3 * MAX_FRAME_BYTES
_WARNINGS = {
    "bad_frames": "The chip received a damaged frame, and ignored it. Check the cable.",
    "overruns": "The chip had no room for a frame, and dropped it.",
    "unanswered": "A request or its reply was lost, so the chip was asked again.",
}


class Link:
    """One request is under way at a time. `state` is that of the latest reply."""

    def __init__(self, port: Port) -> None:
        self._port = port
        self._tag = 0
        #: None until the first reply.
        self.state: data.Const = None
        self.faults = dict.fromkeys(_WARNINGS, 0)

    def ask(self, operation: Operation, argument: int = 0, body: Sequence[int] = ()) -> list[int]:
        """For a request that may be carried out twice. Returns the words read."""
        for _ in range(ATTEMPTS):
            if (words := self.attempt(operation, argument, body)) is not None:
                return words
        raise self.silence()

    def attempt(self, operation: Operation, argument: int, body: Sequence[int]) -> list[int] | None:
        """None if no reply came, which leaves open whether the chip acted."""
        self._tag = (self._tag + 1) % (1 << HEADER["tag"].width)
        header = HEADER.const({"operation": operation, "argument": argument, "tag": self._tag})
        try:
            self._port.write(framed(struct.pack(f">{1 + len(body)}H", header.as_bits(), *body)))
            words = self._await_reply()
        except OSError as error:
            raise EventsimError(f"The serial port failed: {error}. Check the cable.") from error
        # Before the first reply there may be no chip at all, and an error will say so.
        if words is None and self.state is not None:
            self._note("unanswered", 1)
        return words

    @staticmethod
    def silence() -> EventsimError:
        return EventsimError(
            f"The chip did not answer {ATTEMPTS} requests in a row. Check the port, the baud rate "
            "and the cable, and that the board holds a bitstream from `eventsim synth`."
        )

    def _await_reply(self) -> list[int] | None:
        heard = 0
        while heard < _MOST_BYTES_AWAITED:
            frame = self._port.read_until(FLAG, MAX_FRAME_BYTES)
            if not frame.endswith(FLAG) and len(frame) < MAX_FRAME_BYTES:
                break
            heard += len(frame)
            content = unframed(frame) or b""
            answer, state = content[:-_STATE_BYTES], content[-_STATE_BYTES:]
            count, rest = divmod(len(answer) - 1, 4)
            # A frame of the state alone may be about noise before the request, so it ends no wait.
            if len(state) == _STATE_BYTES and not (answer and rest):
                self._take_state(STATE.from_bits(int.from_bytes(state)))
                if answer and answer[0] == self._tag:
                    return list(struct.unpack(f">{count}I", answer[1:]))
        return None

    def _take_state(self, state: data.Const) -> None:
        before, self.state = state if self.state is None else self.state, state
        for name in ("bad_frames", "overruns"):
            if more := gained(before, state, name):
                self._note(name, more)

    def _note(self, fault: str, count: int) -> None:
        self.faults[fault] += count
        warnings.warn(_WARNINGS[fault], EventsimWarning, stacklevel=2)


def gained(before: data.Const, after: data.Const, name: str) -> int:
    """How far one of the wrapping counts moved between two states."""
    return (after[name] - before[name]) % (1 << STATE[name].width)
