"""Holds the LIF core's Verilog against the golden layer."""

import json
from collections.abc import Iterable, Iterator
from copy import deepcopy
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eventsim.errors import EventsimError
from eventsim.lif_layer import LifLayer, golden_core, run_episode
from eventsim.params.formats import Layer, Stage
from eventsim.spikes.monitor import COUNT_NAMES
from eventsim.timing import episode_cycles
from hdl.export import LIF_MODULE, write_lif_verilog
from hdl.registers.definition import weight_blocks
from sim_tb.blocks.lif_files import EPISODES_NAME, OBSERVED_NAME
from sim_tb.expected.findings import first_difference, in_order
from sim_tb.simulators.runner import BenchFailed, SimulatorName, simulate
from sim_tb.simulators.sources import verilog_in

#: Clocks allowed for each word and each cycle of work, before the core is taken to hang.
_TIMEOUT_FACTOR = 20


def verify_lif(
    layer: LifLayer,
    episodes: Iterable[ArrayLike],
    *,
    learn: bool = False,
    simulator: SimulatorName = "verilator",
    rtl: str | Path | None = None,
) -> list[str]:
    """Show each episode's (tick, input) rows to the Verilog and to a copy of `layer`.

    Returns the mismatches in spikes, counters, cycles and weights: none if the two agree. `rtl` is
    a folder of Verilog to take as it stands.
    """
    golden_core(layer).core.check_fits_hardware()
    expected = _predict(deepcopy(layer), episodes, learn)
    if not expected:
        raise EventsimError("There is no episode to verify. Give at least one.")
    blocks = weight_blocks(golden_core(layer).core)
    plan = {
        "stage": Stage.STDP if learn else Stage.INFER,
        "weight_addresses": [block.address + k for block in blocks for k in range(block.words)],
        "episodes": [episode["plan"] for episode in expected],
    }
    with TemporaryDirectory(prefix="eventsim-") as scratch:
        folder = Path(scratch)
        if rtl is None:
            write_lif_verilog(rtl := folder / "verilog", layer)
        (folder / EPISODES_NAME).write_text(json.dumps(plan))
        try:
            simulate(
                verilog_in(Path(rtl), LIF_MODULE),
                top=LIF_MODULE,
                test_module="sim_tb.blocks.lif_bench",
                simulator=simulator,
                workdir=folder,
            )
        except BenchFailed as failure:
            return [str(failure)]
        observed = json.loads((folder / OBSERVED_NAME).read_text())
    mismatches = [
        f"Episode {number}: {difference}"
        for number, pair in enumerate(zip(expected, observed, strict=False))
        for difference in _differences(*pair)
    ]
    if len(observed) < len(expected):
        mismatches.append(f"Episode {len(observed)}: the RTL does not answer")
    return mismatches


def _predict(layer: LifLayer, episodes: Iterable[ArrayLike], learn: bool) -> list[dict[str, Any]]:
    expected: list[dict[str, Any]] = []
    for spikes in episodes:
        dropout_key, activity = run_episode(layer, spikes, learn)
        trace = in_order(activity.traces[0])
        is_input = trace[:, 1] == Layer.ENCODER
        counts = dict(zip(COUNT_NAMES, activity.counts[0].sum(axis=1).tolist(), strict=True))
        cycles = episode_cycles(golden_core(layer).core, learn, activity)
        weights = np.concatenate([layer.weights, golden_core(layer).weights.inhibitory])
        plan = {
            "spikes": trace[is_input, ::2].tolist(),
            "dropout_key": dropout_key,
            "reads_weights": learn or not expected,
            "timeout": _TIMEOUT_FACTOR * (cycles + len(trace) + weights.size + _TIMEOUT_FACTOR),
        }
        counts |= {"beats": 1, "cycles": cycles}
        expected.append(
            {"plan": plan, "spikes": trace[~is_input], "counts": counts, "weights": weights}
        )
    return expected


def _differences(golden: dict[str, Any], rtl: dict[str, Any]) -> Iterator[str]:
    spikes = np.array(rtl["spikes"], np.int64).reshape(-1, 3)
    if difference := first_difference(golden["spikes"], spikes):
        (tick, layer, neuron), in_golden = difference
        side = "golden model" if in_golden else "RTL"
        yield f"tick {tick}, {Layer(layer).name.lower()} neuron {neuron}: only the {side} spikes"
    if rtl["dropped"]:
        yield "the RTL drops an input spike"
    for name, count in golden["counts"].items():
        if rtl["counts"][name] != count:
            yield f"the RTL counts {rtl['counts'][name]} {name}, the golden model {count}"
    if rtl["weights"]:
        found = np.reshape(rtl["weights"], golden["weights"].shape)
        for row, column in np.argwhere(found != golden["weights"])[:1]:
            wanted = golden["weights"][row, column]
            yield f"weight [{row}, {column}] is {found[row, column]} in the RTL, not {wanted}"
