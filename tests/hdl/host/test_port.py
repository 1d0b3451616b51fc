"""pyserial, on a pseudo-terminal."""

import json
import os
import sys
import threading
from contextlib import suppress

import pytest

from eventsim import EventsimError
from eventsim.cli import main
from hdl import Chip
from hdl.host import port as ports
from hdl.host.framing import FLAG

#: So slow that the driver outwaits a simulation on a busy machine.
SLOW_BAUD = 1200


@pytest.fixture
def attach():
    """Gives the name of a device whose requests go to `answer`, until that returns None."""
    far, near = os.openpty()
    threads = []

    def serve(answer):
        with suppress(OSError), os.fdopen(far, "r+b", buffering=0) as line:
            request = b""
            while True:
                request += line.read(4096)
                if request.count(FLAG) >= 2:
                    if (reply := answer(request)) is None:
                        return
                    line.write(reply)
                    request = b""

    def start(answer):
        threads.append(threading.Thread(target=serve, args=[answer], daemon=True))
        threads[0].start()
        return os.ttyname(near)

    yield start
    os.close(near)
    threads[0].join()


def chip_behind(wire):
    def answer(request):
        wire.write(request)
        return wire.read_until(FLAG, 4096) + wire.read_until(FLAG, 4096)

    return answer


def test_the_stream_command_drives_a_serial_port(attach, wire, capsys):
    device = attach(chip_behind(wire))
    options = ["--port", device, "--baud", str(SLOW_BAUD), "--seconds", "5", "--json"]
    assert main(["stream", "synthetic", *options]) == 0
    summary = json.loads(capsys.readouterr().out)
    assert summary["beats"] == summary["chip"]["beats"] > 2
    assert summary["chip"] == summary["golden"]
    assert (summary["simulated"], summary["warnings"]) == (False, [])


@pytest.mark.parametrize("reply", [b"", b"$GPGGA,~,\r\n" * 300], ids=["silent", "chatty"])
def test_a_port_without_a_chip_is_given_up(attach, monkeypatch, reply):
    monkeypatch.setattr(ports, "_PATIENCE_S", 0.01)
    with pytest.raises(EventsimError, match="did not answer"):
        Chip(attach(lambda request: reply))


def test_a_port_that_is_unplugged_is_reported(attach):
    with pytest.raises(EventsimError, match="serial port failed"):
        Chip(attach(lambda request: None), baud=SLOW_BAUD)


def test_what_is_no_serial_port_is_refused(tmp_path):
    (tmp_path / "file").touch()
    for name in ("file", "missing"):
        with pytest.raises(EventsimError, match="as a serial port"):
            Chip(tmp_path / name)


def test_a_baud_rate_out_of_range_is_refused(tmp_path):
    with pytest.raises(EventsimError, match="0 baud"):
        Chip(tmp_path / "port", baud=0)


def test_without_pyserial_the_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "serial", None)
    with pytest.raises(EventsimError, match=r"'\.\[board\]"):
        Chip(tmp_path / "port")
