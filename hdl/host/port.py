"""What the driver needs of a serial port, and opening a real one."""

from typing import Protocol

from eventsim.errors import EventsimError
from eventsim.installation import install_extra
from hdl.chip.protocol import MAX_REQUEST_WORDS
from hdl.registers.definition import WORD_BYTES

#: More than any frame takes on the line, even if every byte is escaped.
MAX_FRAME_BYTES = 2 * (MAX_REQUEST_WORDS + 2) * WORD_BYTES
_BAUDS = range(1200, 50_000_001)
#: For the chip's work and a USB adapter's latency.
_PATIENCE_S = 0.5
_BITS_A_BYTE = 10


class Port(Protocol):
    """The part of pyserial's `Serial` that is used. A read must time out."""

    def write(self, data: bytes, /) -> object: ...

    def read_until(self, expected: bytes, size: int, /) -> bytes: ...

    def close(self) -> None: ...


def open_serial(device: str, baud: int) -> Port:
    try:
        import serial
    except ImportError as error:
        raise EventsimError(f"A serial port needs pyserial. {install_extra('board')}") from error
    if baud not in _BAUDS:
        raise EventsimError(f"Cannot use {baud} baud. Choose from {_BAUDS[0]:,} to {_BAUDS[-1]:,}.")
    timeout = _PATIENCE_S + 2 * MAX_FRAME_BYTES * _BITS_A_BYTE / baud
    try:
        return serial.Serial(device, baud, timeout=timeout, write_timeout=timeout, exclusive=True)
    except (OSError, ValueError) as error:
        raise EventsimError(
            f"Cannot use {device} as a serial port: {error}. "
            "Check its name, your permission to use it, and that no other program has it open."
        ) from error
