"""The Gaussian layer: one integrate-and-fire neuron a cell, which scales its rate by a gain."""

import numpy as np
from amaranth import Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from eventsim.params import tables
from eventsim.params.formats import BELL_FRACTION, BETA_BITS, BETA_FRACTION, GAIN_FRACTION
from eventsim.params.layers import Gaussian
from hdl.layers.weights import WeightMemory
from hdl.parts import (
    clamped,
    delayed,
    delayed_flag,
    events,
    index_of,
    named,
    quotient,
    state_memory,
    table,
)
from hdl.registers.bank import HOST_PORT
from hdl.sleep import awake_while, read_enable
from hdl.targets import Platform

_NEURON = data.StructLayout({"gain": GAIN_FRACTION, "charge": GAIN_FRACTION})


def gaussian_gain(beta_times_bell: Value) -> Value:
    """g = β·N(i; μ, σ), below 1."""
    gain = beta_times_bell.shift_right(BETA_FRACTION + BELL_FRACTION - GAIN_FRACTION)
    return clamped(gain, GAIN_FRACTION)


def trained_beta(m: Module, beta: Value, rule: Gaussian, spiked: Value) -> Value:
    """Δβ = α(1 − R/R_target), paid as α once a beat and −α/R_target for each spike."""
    return clamped(named(m, beta + Mux(spiked, -rule.fall, rule.rise), "unbounded"), BETA_BITS)


class GaussianLayer(wiring.Component):
    """Fixes each cell's gain as it is loaded, so that β can learn during the beat.

    | Clock | Stage   | A load                           | An input spike                 |
    |-------|---------|----------------------------------|--------------------------------|
    | 0     | Address |                                  | Read the neuron                |
    | 1     | Read    | Read β and the bell curve        | Add gain to charge, and read β |
    | 2     | Update  | Multiply; β rises once a window  | If it fires, β falls           |
    | 3     | Store   | Write the gain and a half charge |                                |

    Latency: A spike that passes comes out 2 clocks later.
    Throughput: A load or a spike a clock.

    Ports:
        loads: Every cell in order, at the start of a beat.
        inputs: The first may come 3 clocks after the last load.
        spikes: Valid 2 clocks after an input that passes.
        learn: Hold it for the whole beat.
        host: The β of each window, between beats.
        weight_update: High for a clock at each rise of a β.
    """

    def __init__(self, rule: Gaussian, window_length: int, beta: np.ndarray) -> None:
        self._rule, self._length, self._beta = rule, window_length, beta
        self._cells = window_length * len(beta)
        cells = events(index_of(self._cells))
        super().__init__(
            {
                "loads": In(cells),
                "inputs": In(cells),
                "spikes": Out(cells),
                "learn": In(1),
                "host": In(HOST_PORT),
                "weight_update": Out(1),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        m.submodules.neurons = neurons = state_memory(_NEURON, self._cells)
        m.submodules.beta = beta = WeightMemory(BETA_BITS, self._beta, transparent=True)
        wiring.connect(m, wiring.flipped(self.host), beta.host)
        read, write = neurons.read_port(), neurons.write_port()

        loading = delayed_flag(m, self.loads.valid, "loading", 3)
        charging = delayed_flag(m, self.inputs.valid, "charging", 1)
        m.d.comb += [
            read.addr.eq(Mux(self.loads.valid, self.loads.payload, self.inputs.payload)),
            read.en.eq(read_enable(platform, self.inputs.valid)),
        ]
        cell = delayed(m, read.addr, "cell")
        m.d.comb += beta.address.eq(quotient(m, cell, self._length, self._cells, "window"))

        position = Signal(index_of(self._length))
        ends_window = loading[0] & (position == self._length - 1)
        with m.If(loading[0]):
            m.d.sync += position.eq(Mux(ends_window, 0, position + 1))
        bell = table(m, tables.bell(self._length), position, "bell")
        gain = gaussian_gain(delayed(m, beta.weight * bell, "beta_times_bell"))

        charge = named(m, read.data.charge + read.data.gain, "charge")
        m.d.sync += [self.spikes.valid.eq(charging & charge[-1]), self.spikes.payload.eq(cell)]
        m.d.comb += [
            write.en.eq(charging | loading[-1]),
            write.addr.eq(Mux(charging, cell, delayed(m, self.spikes.payload, "loaded_cell"))),
            write.data.gain.eq(Mux(charging, read.data.gain, gain)),
            write.data.charge.eq(Mux(charging, charge, 1 << (GAIN_FRACTION - 1))),
        ]

        m.d.sync += self.weight_update.eq(self.learn & ends_window)
        m.d.comb += [
            beta.update.valid.eq(self.weight_update | self.learn & self.spikes.valid),
            beta.update.payload.address.eq(delayed(m, beta.address, "window")),
            beta.update.payload.weight.eq(
                trained_beta(m, beta.weight, self._rule, self.spikes.valid)
            ),
        ]
        called = self.loads.valid | self.inputs.valid | self.host.select
        awake_while(m, platform, called, linger=len(loading))
        return m
