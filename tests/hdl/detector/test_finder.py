# amaranth: UnusedElaboratable=no
import cocotb
import numpy as np
import pytest
from cocotb.simtime import get_sim_time
from cocotb.triggers import ClockCycles

from eventsim.errors import EventsimError
from eventsim.params.ecg import BEAT_SPAN, MISSING, RR_MAX, RR_UNKNOWN
from hdl.detector import MAX_CYCLES_A_SAMPLE, BeatFinder
from tests.hdl.bench import CLOCK_PERIOD_NS, Sink, Source, bench_settings, reset, run_bench, start

#: The chip has sent all it can once it has not been busy for this long.
DRAIN_CYCLES = 30


async def collect(dut, sink, words_per_beat, beats, hold_cycles):
    while True:
        words = [await sink.receive_one()]
        peak = int(dut.peak.value)
        await ClockCycles(dut.clk, hold_cycles)
        beats.append([peak, *words, *await sink.receive(words_per_beat - 1)])


async def drain(dut):
    quiet = 0
    while quiet < DRAIN_CYCLES:
        await dut.clk.rising_edge
        quiet = 0 if dut.busy.value else quiet + 1


@cocotb.test(timeout_time=1, timeout_unit="sec")
async def sends_the_golden_beats(dut):
    settings = bench_settings()
    source = Source(dut, "samples", gaps=settings["pauses"])
    sink = Sink(dut, "beats", stalls=settings["pauses"], signed=True)
    await start(dut)
    for run in settings["runs"]:
        for port in (dut.samples__ready, dut.beats__valid, dut.beats__payload, dut.peak):
            assert port.value.is_resolvable
        beats = []
        hold_cycles = 500 if settings["pauses"] else 1
        collector = cocotb.start_soon(collect(dut, sink, settings["words"], beats, hold_cycles))
        for chunk, expected in run:
            await source.send(chunk)
            await drain(dut)
            assert [beat[:2] for beat in beats] == [beat[:2] for beat in expected]
            assert beats == expected
            beats.clear()
        collector.cancel()
        await reset(dut, cycles=1)


@cocotb.test(timeout_time=1, timeout_unit="sec")
async def keeps_its_bound(dut):
    source = Source(dut, "samples")
    await start(dut, beats__ready=1)
    times_ns = []
    for sample in bench_settings():
        await source.send([sample])
        times_ns.append(get_sim_time("ns"))
    cycles = np.diff(times_ns) / CLOCK_PERIOD_NS
    cocotb.log.info("Cycles a sample: median %d, %s", np.median(cycles), np.sort(cycles)[-3:])
    assert MAX_CYCLES_A_SAMPLE / 2 < cycles.max() <= MAX_CYCLES_A_SAMPLE


def golden_run(chunks, decimation):
    """Each chunk, with the beats that it completes as rows of peak, RR and samples."""
    # Imported here, because the simulator loads this file too and has no use for Numba.
    from eventsim.beats.peaks import PeakDetector
    from eventsim.beats.segment import Segmenter
    from eventsim.params.detector import MAX_DELAY_SAMPLES

    detector, segmenter = PeakDetector(), Segmenter(decimation, MAX_DELAY_SAMPLES)
    return [
        (chunk.tolist(), np.column_stack(segmenter.feed(chunk, detector.feed(chunk))).tolist())
        for chunk in chunks
    ]


def compare(
    tmp_path, signals, *, decimation=4, chunk=997, pauses=0, simulator="verilator", buffered=True
):
    """Play each signal after a reset, and return the beats that both twins agree on."""
    cut = [np.split(signal, range(chunk, len(signal), chunk)) for signal in signals]
    runs = [golden_run(chunks, decimation) for chunks in cut]
    settings = {"runs": runs, "pauses": pauses, "words": 1 + BEAT_SPAN // decimation}
    run_bench(
        BeatFinder(decimation, buffered=buffered),
        __name__,
        tmp_path,
        simulator=simulator,
        testcase="sends_the_golden_beats",
        settings=settings,
    )
    return np.array([beat for run in runs for _, beats in run for beat in beats])


def pulses(peaks, heights, length, seed=0):
    signal = np.random.default_rng(seed).normal(0, 2, length)
    for peak, height in zip(peaks, np.broadcast_to(heights, len(peaks)), strict=True):
        signal += height * np.exp(-0.5 * ((np.arange(length) - peak) / 4) ** 2)
    return np.clip(signal, MISSING + 1, -MISSING - 1).astype(np.int16)


def test_real_records(tmp_path, mitdb):
    from eventsim.recording import chip_chunks, open_recording

    # Noise, small and inverted beats, flutter, and pauses.
    starts_s = {"105": 1320, "108": 1690, "203": 300, "207": 35, "232": 70}
    signals = [
        np.concatenate(list(chip_chunks(open_recording(mitdb / name))))[start * 360 :][: 10 * 360]
        for name, start in starts_s.items()
    ]
    assert len(compare(tmp_path, signals)) > 50


@pytest.mark.parametrize("buffered", [False, True])
def test_beats_of_any_size_and_spacing_among_gaps(tmp_path, buffered):
    rng = np.random.default_rng(1)
    peaks = np.cumsum(rng.choice([62, 72, 90, 200, 300, 1100], 70, p=[0.1, *[0.2] * 4, 0.1]))
    heights = 300 * 2 ** np.cumsum(rng.normal(0, 0.6, len(peaks))) * rng.choice([-1, 1], len(peaks))
    heights[45:] /= 10
    signal = pulses(peaks, heights, peaks[-1] + 500)
    for gap in rng.choice(len(signal), 8):
        signal[gap : gap + rng.choice([1, 40, 600])] = MISSING
    intervals = compare(tmp_path, [signal], pauses=0.5, buffered=buffered)[:, 1]
    assert RR_MAX in intervals
    assert RR_UNKNOWN in intervals[1:]


def test_full_scale_noise_and_no_signal_at_first(tmp_path):
    rng = np.random.default_rng(2)
    rails = rng.choice([MISSING + 1, -MISSING - 1], 300).repeat(rng.integers(1, 16, 300))
    beats = pulses(range(150, 6000, 250), 300, 6000)
    signals = [
        np.concatenate([rails, beats]),
        np.concatenate([np.full(700, MISSING), beats[:1500], np.zeros(900), beats[:1500]]),
        np.concatenate([beats[:1500], rng.normal(0, 8, 4000), beats[:3000] // 4]),
    ]
    assert len(compare(tmp_path, [signal.astype(np.int16) for signal in signals])) > 40


def test_a_window_is_dropped_only_if_it_touches_a_gap_or_the_start(tmp_path):
    touching, clear = pulses([89, 400, 800], 300, 1100), pulses([90, 400, 800], 300, 1100)
    touching[[400 - 90, 800 + 161]] = MISSING
    clear[[400 - 91, 800 + 162]] = MISSING
    beats = compare(tmp_path, [touching, clear])
    assert beats[:, :2].tolist() == [[90, RR_UNKNOWN], [400, RR_UNKNOWN], [800, 400]]


def test_a_beat_leaves_with_the_sample_that_settles_it(tmp_path):
    signal = pulses([200, 490, 700], [300, 300, 90], 1000)
    assert compare(tmp_path, [signal], chunk=1, buffered=False)[:, 0].tolist() == [200, 490, 700]


@pytest.mark.parametrize("decimation", [1, 2, 4])
def test_nothing_is_unknown_though_the_memories_start_so(tmp_path, decimation):
    signal = pulses([100, 180, 420], -300, 620)
    beats = compare(tmp_path, [signal], decimation=decimation, pauses=0.3, simulator="icarus")
    assert beats[:, 0].tolist() == [100, 180, 420]


def test_small_fast_beats_keep_the_bound_on_cycles(tmp_path):
    signal = np.zeros(900, int)
    signal[92::64] = 60
    run_bench(
        BeatFinder(1), __name__, tmp_path, testcase="keeps_its_bound", settings=signal.tolist()
    )


def test_another_decimation_is_refused():
    with pytest.raises(EventsimError, match="1, 2 or 4"):
        BeatFinder(3)
