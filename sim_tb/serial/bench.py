"""The cocotb test that lends the simulated chip's pins to another process, as a serial port."""

import logging
import os
from multiprocessing.connection import Connection

import cocotb
from cocotb.handle import HierarchyObject
from cocotb.triggers import Timer
from cocotbext.uart import UartSink, UartSource

CLOCK_PERIOD_NS, DIVISOR = 10, 4
REQUESTS_NAME, REPLIES_NAME = "requests", "replies"
_BAUD = 10**9 // (CLOCK_PERIOD_NS * DIVISOR)


@cocotb.test()
async def serves_the_port(line: HierarchyObject) -> None:
    """Time passes only while the host waits to read, so a busy machine causes no timeout."""
    # Opened without waiting, in case the host has gone already.
    requests = Connection(os.open(REQUESTS_NAME, os.O_RDONLY | os.O_NONBLOCK), writable=False)
    os.set_blocking(requests.fileno(), True)
    replies = Connection(os.open(REPLIES_NAME, os.O_RDWR), readable=False)
    logging.disable(logging.INFO)  # cocotbext-uart would log every byte.
    await Timer(10 * CLOCK_PERIOD_NS, "ns")
    source, sink = UartSource(line.rx, _BAUD), UartSink(line.tx, _BAUD)
    while True:
        try:
            written, expected, size, timeout_clocks = requests.recv()
        except EOFError:
            return
        if written:
            source.write_nowait(written)
            await source.wait()
        received = b""
        while not received.endswith(expected) and len(received) < size:
            await sink.wait(timeout_clocks * CLOCK_PERIOD_NS, "ns")
            if sink.empty():
                break
            received += sink.read_nowait(1)
        replies.send_bytes(received)
