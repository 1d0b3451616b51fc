import random

import cocotb
import pytest
from cocotb.triggers import ClockCycles, RisingEdge

from hdl.layers.calendar import Calendar
from hdl.layers.queue import SpikeQueue
from tests.hdl.bench import Sink, Source, bench_settings, reset, run_bench, start
from tests.hdl.layers.blocks import pulse, send_events, settle, taken, watch


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def queue_keeps_order(dut):
    depth, dice = bench_settings(), random.Random(0)
    source, sink = Source(dut, "fill", gaps=0.2), Sink(dut, "drain", stalls=0.3)
    await start(dut, swap=0, rewind=0)
    earlier = []
    for count in [depth, 0, 1, depth, *(dice.randint(0, depth) for _ in range(10))]:
        later = [dice.randrange(256) for _ in range(count)]
        filling = cocotb.start_soon(source.send(later))
        assert await sink.receive(len(earlier)) == earlier
        await sink.expect_silence(2)
        await pulse(dut, "rewind")
        assert await sink.receive(len(earlier)) == earlier
        await filling
        await sink.expect_silence(2)
        assert (dut.fill__ready.value, dut.pending.value) == (count < depth, count > 0)
        await pulse(dut, "swap")
        earlier = later


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def calendar_gives_each_tick_its_cells(dut):
    cells, ticks, dice, due = 13, 5, random.Random(0), []
    await start(dut, start=0, book__valid=0, book__payload=0, tick=0)
    cocotb.start_soon(watch(dut, "due", due))
    for abandoned in (False, True, False, False):
        await ClockCycles(dut.clk, ticks)
        assert dut.ready.value == 1
        booked = {dice.randrange(4) << 4 | cell: dice.randrange(ticks - 1) for cell in range(cells)}
        await send_events(dut, "book", [tick << 6 | entry for entry, tick in booked.items()])
        if abandoned:
            await reset(dut)
            continue
        for tick in range(ticks):
            await RisingEdge(dut.clk)
            await pulse(dut, "start", tick=tick)
            await settle(dut)
            assert taken(due) == sorted(entry for entry in booked if booked[entry] == tick)


@pytest.mark.parametrize("depth", [1, 5, 8])
def test_spike_queue(tmp_path, depth):
    run_bench(
        SpikeQueue(8, depth), __name__, tmp_path, testcase="queue_keeps_order", settings=depth
    )


def test_calendar(tmp_path):
    calendar = Calendar(cells=13, ticks=5, level_bits=2)
    run_bench(calendar, __name__, tmp_path, testcase="calendar_gives_each_tick_its_cells")
