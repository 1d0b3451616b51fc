from contextlib import closing

import numpy as np
import pytest

from eventsim import load_model, synthetic_patient
from eventsim.recording import chip_chunks
from hdl import Chip
from sim_tb.serial.simulated_port import SimulatedPort
from tests.needs import need_program


class Wire:
    """A port to the shared chip, which passes each request and each reply through a function."""

    def __init__(self, port):
        self._port = port
        self.to_chip = self.to_host = lambda frame: frame
        self._heard = b""

    def write(self, data):
        self._port.write(self.to_chip(data))

    def read_until(self, flag, size):
        while flag not in self._heard and (opening := self._port.read_until(flag, size)):
            self._heard += self.to_host(opening + self._port.read_until(flag, size))
        frame, found, self._heard = self._heard.partition(flag)
        return frame + found

    def close(self):
        pass


@pytest.fixture(scope="session")
def model():
    return load_model("lean")


@pytest.fixture(scope="session")
def signal():
    """Six seconds, in the chip's counts."""
    return np.array(next(chip_chunks(synthetic_patient(), size=2160)))


@pytest.fixture(scope="session")
def simulated_port(model):
    need_program("g++")
    with closing(SimulatedPort(model)) as port:
        yield port


@pytest.fixture
def wire(simulated_port):
    return Wire(simulated_port)


@pytest.fixture
def chip(wire):
    return Chip(wire)
