"""The AXI top under cocotbext-axi. This runs inside the simulator, and test_axi.py judges it."""

import itertools
import logging
import pickle
import random
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, RisingEdge, gather
from cocotbext import axi

from hdl.registers import definition as regs


def pauses(chance, seed):
    choose = random.Random(seed)
    return itertools.cycle([choose.random() < chance for _ in range(101)])


class Bench:
    def __init__(self, dut):
        logging.disable(logging.INFO)
        self.dut, clocked = dut, (dut.aclk, dut.aresetn, False)

        def end(kind, prefix):
            return kind(axi.AxiStreamBus.from_prefix(dut, prefix), *clocked)

        self.samples = end(axi.AxiStreamSource, "s_axis_sample")
        self.labels = end(axi.AxiStreamSource, "s_axis_label")
        self.results = end(axi.AxiStreamSink, "m_axis_result")
        self.bus = axi.AxiLiteMaster(axi.AxiLiteBus.from_prefix(dut, "s_axil"), *clocked)

    async def start(self, idle=0.0, back_pressure=0.0):
        write, read = self.bus.write_if, self.bus.read_if
        sources = [self.samples, self.labels, write.aw_channel, write.w_channel, read.ar_channel]
        sinks = [self.results, write.b_channel, read.r_channel]
        for ends, chance in [(sources, idle), (sinks, back_pressure)]:
            for seed, end in enumerate(ends if chance else []):
                end.set_pause_generator(pauses(chance, seed))
        self.dut.aresetn.value, self.dut.stored_samples.value = 0, 0
        Clock(self.dut.aclk, 10, "ns", impl="gpi").start()
        await ClockCycles(self.dut.aclk, 2)
        self.dut.aresetn.value = 1
        await RisingEdge(self.dut.aclk)

    async def read(self, address, answer=axi.AxiResp.OKAY):
        reply = await self.bus.read(4 * address, 4)
        assert reply.resp == answer
        return int.from_bytes(reply.data, "little")

    async def write(self, address, value, answer=axi.AxiResp.OKAY, size=4):
        assert (await self.bus.write(4 * address, value.to_bytes(size, "little"))).resp == answer

    async def teach(self, lessons, beats):
        while True:
            result = await self.results.recv()
            word = int.from_bytes(result.tdata, "little")
            beats.append((word & 0xFFFFFFFF, word >> 32, result.tuser or 0))
            if lessons is not None:
                # Its low bits are a class, and yet it must teach nothing.
                await self.labels.send([lessons.get(beats[-1][0], 0x82)])

    async def finish(self):
        """With the last sample taken, wait until its beats are out and their labels in."""
        await ClockCycles(self.dut.aclk, 2)
        while True:
            if not self.dut.s_axis_sample_tready.value:
                await RisingEdge(self.dut.s_axis_sample_tready)
            if not await self.read(regs.STATUS.address):
                return


@cocotb.test(timeout_time=1, timeout_unit="sec")
async def plays_the_job(dut):
    """Without pauses, the harness plays the samples, and Python sleeps between beats."""
    bench = Bench(dut)
    job = pickle.loads(Path("job.pickle").read_bytes())
    await bench.start(*job["pace"])
    for address, value in job["writes"]:
        await bench.write(address, value)
    beats = []
    cocotb.start_soon(bench.teach(job["lessons"], beats))
    if any(job["pace"]):
        await bench.samples.send(job["samples"].astype("<i2").tobytes())
        await bench.samples.wait()
    else:
        dut.stored_samples.value = len(job["samples"])
        await RisingEdge(dut.played)
    await bench.finish()
    words = {address: await bench.read(address) for address in job["reads"]}
    assert bench.results.empty() and bench.labels.idle()
    Path("outcome.pickle").write_bytes(pickle.dumps((beats, words)))


@cocotb.test(timeout_time=1, timeout_unit="ms")
@cocotb.parametrize(idle=[0, 0.6], back_pressure=[0, 0.6])
async def serves_the_registers(dut, idle, back_pressure):
    bench, key, error = Bench(dut), regs.KEY.address, axi.AxiResp.SLVERR
    await bench.start(idle, back_pressure)
    assert await bench.read(key) == 0
    await bench.write(key, 0x1234)
    await bench.write(key, 0x5678, error, size=2)
    await bench.write(regs.ID.address, 0, error)
    await bench.read(regs.COMMAND.address, error)
    await bench.read((1 << regs.ADDRESS_BITS) - 1, error)
    assert await bench.read(key) == 0x1234

    # Reads and writes that are offered together are all served, and in turns.
    order = []

    async def noted(kind, access):
        value = await access
        order.append(kind)
        return value

    reads = [noted("read", bench.read(regs.ID.address)) for _ in range(8)]
    writes = [noted("write", bench.write(key, value)) for value in range(8)]
    assert (await gather(*reads, *writes))[:8] == (regs.IDENTITY,) * 8
    assert set(order[:5]) == {"read", "write"}
    assert await bench.read(key) == 7
