import cocotb
import numpy as np
import pytest
from cocotb.utils import get_sim_time

from eventsim.beats.amplitude import AmplitudeFrontEnd as GoldenFrontEnd
from eventsim.beats.segment import Beats
from eventsim.params.amplitude import Amplitude
from hdl.frontend.amplitude import AmplitudeFrontEnd
from tests.hdl.bench import CLOCK_PERIOD_NS, Sink, Source, bench_settings, run_bench, start


@cocotb.test(timeout_time=1, timeout_unit="ms")
@cocotb.parametrize(pauses=[0, 0.4])
async def gives_the_golden_levels(dut, pauses):
    settings = bench_settings()
    source, sink = Source(dut, "beats", gaps=pauses), Sink(dut, "levels", stalls=pauses)
    await start(dut)
    for samples, levels in zip(settings["samples"], settings["levels"], strict=True):
        began = get_sim_time("ns")
        cocotb.start_soon(source.send([300, *samples]))
        assert await sink.receive(len(levels)) == levels
        assert pauses or get_sim_time("ns") - began == settings["cycles"] * CLOCK_PERIOD_NS


@pytest.mark.parametrize(("decimation", "windows"), [(4, 7), (2, 1), (1, 2)])
def test_amplitude_front_end(tmp_path, decimation, windows):
    params = Amplitude(decimation=decimation, overlapping_windows=windows)
    random = np.random.RandomState(0)
    samples = np.array([random.randint(-top, top, params.samples) for top in (400, 32767)], "i2")
    levels = GoldenFrontEnd(params).levels(Beats(np.zeros(2), np.zeros(2), samples))
    settings = {"samples": samples.tolist(), "levels": levels.tolist(), "cycles": params.cycles}
    run_bench(AmplitudeFrontEnd(params), __name__, tmp_path, settings=settings)
