"""A serial port with a simulated chip behind it."""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from importlib.util import find_spec
from multiprocessing.connection import Connection
from pathlib import Path
from tempfile import TemporaryDirectory

from eventsim.errors import EventsimError
from eventsim.installation import check_posix, install_extra
from eventsim.model.model import Model
from eventsim.timing import worst_cycles
from hdl.chip.protocol import MAX_BODY_WORDS
from hdl.detector import MAX_CYCLES_A_SAMPLE
from hdl.export import write_verilog
from sim_tb.simulators.runner import SimulatorName, check_installed, simulate

_HARNESS = Path(__file__).with_name("serial_line.v")
_POLL_S = 0.2
#: Generous, for a sample that ends no beat.
_CLOCKS_A_SAMPLE = 64


class SimulatedPort:
    """A `Port` to the UART top for `model`, which runs under cocotb until `close`."""

    def __init__(self, model: Model, simulator: SimulatorName = "verilator") -> None:
        check_posix("The simulated chip", "mkfifo", "a named pipe (FIFO)")
        if not (find_spec("cocotbext") and find_spec("cocotbext.uart")):
            raise EventsimError(
                f"The simulated chip needs cocotbext-uart. {install_extra('board')}"
            )
        from sim_tb.serial import bench

        check_installed(simulator)
        self._unsent = b""
        # One request may teach a beat, and then find and classify the next.
        feeding = MAX_CYCLES_A_SAMPLE + MAX_BODY_WORDS * _CLOCKS_A_SAMPLE
        self._timeout_clocks = feeding + 2 * worst_cycles(model.params)
        with ExitStack() as stack:
            folder = Path(stack.enter_context(TemporaryDirectory(prefix="eventsim-")))
            verilog = write_verilog(folder, model, top="uart")[0]
            thread = stack.enter_context(ThreadPoolExecutor(1))
            # Closing these ends the simulation, and so lets the thread be joined.
            self._requests = stack.enter_context(_pipe(folder / bench.REQUESTS_NAME))
            self._replies = stack.enter_context(_pipe(folder / bench.REPLIES_NAME))
            self._running = thread.submit(
                simulate,
                [_HARNESS, verilog],
                top=_HARNESS.stem,
                test_module=bench.__name__,
                simulator=simulator,
                workdir=folder,
                defines={"CLOCK_PERIOD_NS": bench.CLOCK_PERIOD_NS, "DIVISOR": bench.DIVISOR},
                harness=True,
            )
            self._resources = stack.pop_all()

    def write(self, data: bytes) -> None:
        self._unsent += data

    def read_until(self, expected: bytes, size: int) -> bytes:
        self._requests.send((self._unsent, expected, size, self._timeout_clocks))
        self._unsent = b""
        while not self._replies.poll(_POLL_S):
            if self._running.done():
                failure = self._running.exception()
                raise EventsimError(f"The simulated chip stopped. {failure}") from failure
        return self._replies.recv_bytes()

    def close(self) -> None:
        self._resources.close()


def _pipe(path: Path) -> Connection:
    """Opened for both ways, a named pipe does not wait for its other end."""
    os.mkfifo(path)
    return Connection(os.open(path, os.O_RDWR))
