"""The cocotb test that shows episodes to the LIF core and writes down what it does."""

import json
from pathlib import Path

import cocotb
from cocotb.handle import HierarchyObject
from cocotb.triggers import RisingEdge, SimTimeoutError, with_timeout

from eventsim.params.formats import Layer
from hdl.core.address_events import Kind, pack_event, unpack_event
from hdl.registers import definition as regs
from sim_tb.blocks.lif_files import EPISODES_NAME, OBSERVED_NAME
from sim_tb.blocks.ports import CLOCK_PERIOD_NS, BusHost, Sink, Source, start

_PAUSE_CHANCE = 0.1


@cocotb.test()
async def shows_episodes(dut: HierarchyObject) -> None:
    plan = json.loads(Path(EPISODES_NAME).read_text())
    bench = _Bench(dut)
    await start(dut)
    observed = []
    try:
        for episode in plan["episodes"]:
            shown = bench.show(episode, plan["stage"], plan["weight_addresses"])
            observed.append(await with_timeout(shown, episode["timeout"] * CLOCK_PERIOD_NS, "ns"))
    except SimTimeoutError:
        pass  # The caller reports the episode that is missing.
    Path(OBSERVED_NAME).write_text(json.dumps(observed))


class _Bench:
    def __init__(self, dut: HierarchyObject) -> None:
        self._dut, self._bus = dut, BusHost(dut)
        self._source = Source(dut, "inputs", gaps=_PAUSE_CHANCE)
        self._sink = Sink(dut, "outputs", stalls=_PAUSE_CHANCE)

    async def show(self, episode: dict, stage: int, weight_addresses: list[int]) -> dict:
        bus = self._bus
        await bus.write(regs.CONTROL.address, regs.CONTROL.pack(stage=stage))
        await bus.write(regs.DROPOUT_KEY.address, episode["dropout_key"])
        await bus.write(regs.COMMAND.address, regs.COMMAND.pack(clear_counters=1))
        spikes: list[list[int]] = []
        watching = cocotb.start_soon(self._watch_inhibition(spikes))
        words = [pack_event(Kind.SPIKE, *spike) for spike in episode["spikes"]]
        cocotb.start_soon(self._source.send([*words, pack_event(Kind.END)]))
        while (event := unpack_event(await self._sink.receive_one()))[0] != Kind.END:
            spikes.append([event[1], Layer.HIDDEN, event[2]])
        watching.cancel()
        read_back = weight_addresses if episode["reads_weights"] else []
        return {
            "spikes": spikes,
            "dropped": bool(self._dut.dropped.value),
            "counts": {counter.name: await bus.read(counter.address) for counter in regs.COUNTERS},
            "weights": [await bus.read(address) for address in read_back],
        }

    async def _watch_inhibition(self, spikes: list[list[int]]) -> None:
        dut, edge = self._dut, RisingEdge(self._dut.clk)
        tick, neuron = dut.trace__inhibitory__tick, dut.trace__inhibitory__neuron
        while True:
            await edge
            if int(dut.trace__inhibitory__valid.value):
                spikes.append([int(tick.value), Layer.INHIBITORY, int(neuron.value)])
            else:
                await dut.trace__inhibitory__valid.value_change
