# amaranth: UnusedElaboratable=no
import cocotb
import numpy as np
import pytest
from cocotb.triggers import RisingEdge

from eventsim.beats.record import segmented
from eventsim.beats.segment import Beats
from eventsim.beats.template import TemplateFrontEnd as GoldenFrontEnd
from eventsim.params.ecg import RR_MAX, RR_UNKNOWN
from eventsim.params.lean import LEAN
from eventsim.recording import synthetic_patient
from hdl.frontend.template.front_end import TemplateFrontEnd
from tests.hdl.bench import Sink, Source, bench_settings, reset, run_bench, start

PARAMS = LEAN.front_end
NO_RHYTHM = {name: [] for name in ("early", "surprise", "sudden", "late", "fast", "irregular")}
VARIANTS = {
    "fewest-cells": NO_RHYTHM | {"points": 22, "skipped_points": 6, "bias_cells": 0},
    "one-point": {"points": 1, "skipped_points": 30, "window_length": 1},
    "greatest": {
        "points": 31,
        "skipped_points": 0,
        "window_length": 1,
        "level_bits": 4,
        "rhythm_top": 15,
        "baseline_shift": 5,
        "shape_shift": 5,
        "rhythm_shift": 5,
        "mean_shift": 5,
        "premature_shift": 5,
        "step_shift": 12,
        "warm_up_step_shift": 3,
        "seed_beats": 8,
        "warm_up_beats": 20,
        "spread_step": 15,
        "warm_up_spread_step": 15,
        "spread_margin": 0,
        "spread_floor": 127,
        "irregularity_floor": 127,
        "first_spread_margin": 127,
        "first_irregularity": 127,
    }
    | {name: [-127, 0, 127] for name in NO_RHYTHM},
    "least": {
        "level_bits": 1,
        "rhythm_top": 1,
        "baseline_shift": 1,
        "shape_shift": 0,
        "rhythm_shift": 0,
        "mean_shift": 0,
        "premature_shift": 0,
        "step_shift": 3,
        "seed_beats": 1,
        "warm_up_beats": 1,
        "spread_floor": 0,
        "irregularity_floor": 0,
        "first_spread_margin": 0,
        "first_irregularity": 0,
    },
}


@cocotb.test(timeout_time=1, timeout_unit="sec")
async def sends_the_golden_levels(dut):
    settings = bench_settings()
    source = Source(dut, "beats", gaps=settings["pauses"])
    sink = Sink(dut, "levels", stalls=settings["pauses"])
    await start(dut)
    for words, levels in settings["runs"]:
        for port in (dut.beats__ready, dut.levels__valid, dut.levels__payload):
            assert port.value.is_resolvable
        cocotb.start_soon(source.send(word for beat in words for word in beat))
        for beat, expected in enumerate(levels):
            assert await sink.receive(len(expected)) == expected, f"beat {beat}"
        await sink.expect_silence(20)
        # The next run must start afresh, though the reset falls inside a beat.
        dut.levels__ready.value = 1
        await source.send(words[0][:30])
        await reset(dut, cycles=1)
        dut.levels__ready.value = 0


@cocotb.test(timeout_time=1, timeout_unit="ms")
async def keeps_its_timing(dut):
    settings = bench_settings()
    source = Source(dut, "beats")
    await start(dut, levels__ready=1)
    cycles, cells = settings["cycles"], settings["cells"]
    for words in settings["words"]:
        cocotb.start_soon(source.send(words))
        taken, sent = [], []
        for clock in range(cycles + 5):
            await RisingEdge(dut.clk)
            assert dut.levels__payload.value.is_resolvable
            ready = int(dut.beats__ready.value)
            taken += [clock] * (ready & int(dut.beats__valid.value))
            sent += [clock] * int(dut.levels__valid.value)
            assert ready or clock < cycles - 1
        assert taken == list(range(len(words)))
        assert sent == list(range(cycles - cells, cycles))


def patient_beats():
    batches = list(segmented(synthetic_patient(3, minutes=1), PARAMS.decimation, "annotated"))
    return Beats.joined(batches)


def wild_beats(seed, count=45):
    """Noise of every size on a steady shape, with intervals of every kind."""
    random = np.random.default_rng(seed)
    steady = random.integers(-1, 2, PARAMS.samples) << random.integers(0, 15, PARAMS.samples)
    sizes = 1 << random.integers(0, 17, (count, 1))
    samples = steady + random.integers(-sizes, sizes, (count, PARAMS.samples))
    kinds = [
        random.integers(240, 280, count),
        random.integers(1, RR_MAX + 1, count),
        random.choice([RR_UNKNOWN, 1, RR_MAX], count),
    ]
    rr = np.choose(random.choice(3, count, p=[0.6, 0.25, 0.15]), kinds)
    rr[: seed % 3] = RR_UNKNOWN
    return Beats(np.arange(count), rr, samples.clip(-32768, 32767).astype(np.int16))


def words_of(beats):
    return np.column_stack([beats.rr, beats.samples]).tolist()


def check(params, recordings, pauses, tmp_path):
    runs = [
        (words_of(beats), GoldenFrontEnd(params).levels(beats).tolist()) for beats in recordings
    ]
    assert all(np.any(np.array(levels)[:, : 2 * params.points]) for _, levels in runs)
    settings = {
        "runs": runs,
        "pauses": pauses,
        "words": words_of(recordings[0])[:3],
        "cycles": params.cycles,
        "cells": params.cells,
    }
    run_bench(TemplateFrontEnd(params), __name__, tmp_path, settings=settings)


@pytest.mark.parametrize("pauses", [0, 0.3])
def test_lean_matches_the_golden_model(pauses, tmp_path):
    check(PARAMS, [patient_beats(), wild_beats(0), wild_beats(2)], pauses, tmp_path)


@pytest.mark.parametrize("variant", VARIANTS)
def test_the_ends_of_each_range_match_the_golden_model(variant, tmp_path):
    check(PARAMS.changed(VARIANTS[variant]), [wild_beats(3), wild_beats(4)], 0.05, tmp_path)
