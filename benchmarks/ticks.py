"""Show that cost follows events: the `paper` network with ten times the ticks."""

import time
from collections.abc import Callable
from statistics import median

import numpy as np
from tables import print_load, print_table
from workload import INFERENCE, Workload, from_command_line

from eventsim import Parameters
from eventsim.params.formats import Layer
from eventsim.spikes.lif_core import LifCoreSimulator
from eventsim.spikes.monitor import SPIKES
from eventsim.spikes.simulator import Simulator

FACTOR = 10
TURNS = 15
#: Runs the beats, and returns their counts.
Job = Callable[[], np.ndarray]


def stretched(params: Parameters, factor: int) -> Parameters:
    """The same network with ticks that are `factor` times as short."""
    changes = {
        "ticks": params.ticks * factor,
        "encoder.level_rate": params.encoder.level_rate / factor,
        "encoder.bias_rate": params.encoder.bias_rate / factor,
    }
    for name, neuron in [("hidden", params.hidden.neuron), ("output", params.output.neuron)]:
        changes[f"{name}.neuron.tau_ticks"] = neuron.tau_ticks and neuron.tau_ticks * factor
    return params.changed(changes)


def whole_network(work: Workload, factor: int) -> Job:
    simulator = Simulator(stretched(work.params, factor), work.trained)
    return lambda: simulator.run(work.levels, INFERENCE).counts


def lif_core(work: Workload, factor: int) -> Job:
    """The hidden layer on the Gaussian layer's recorded spikes, at `factor` times their ticks."""
    weights = work.trained._replace(beta=work.trained.beta[:0], output=work.trained.output[:, :0])
    simulator = LifCoreSimulator(stretched(work.params, factor).core, weights)
    traces = (
        Simulator(work.params, work.trained).run(work.levels[:200], INFERENCE, trace=True).traces
    )
    episodes = [trace[trace[:, 1] == Layer.GAUSSIAN, ::2] * (factor, 1) for trace in traces]
    return lambda: np.concatenate([simulator.run(spikes).counts for spikes in episodes])


def compare(title: str, jobs: list[Job]) -> tuple[str, ...]:
    counts = [job() for job in jobs]
    turns: list[list[float]] = [[] for _ in jobs]
    for _ in range(TURNS):
        for job, times in zip(jobs, turns, strict=True):
            began = time.process_time()
            job()
            times.append(time.process_time() - began)
    short_us, long_us = (median(times) / len(counts[0]) * 1e6 for times in turns)
    spikes = " / ".join(f"{part[:, SPIKES].sum() / len(part):,.0f}" for part in counts)
    return title, spikes, f"{short_us:.0f} / {long_us:.0f}", f"{long_us / short_us:.2f}"


def main() -> None:
    work = from_command_line(__doc__)
    kinds = {"Whole network, rates ÷ 10": whole_network, "LIF core, spike times × 10": lif_core}
    print_table(
        [
            f"{work.params.ticks} / {work.params.ticks * FACTOR:,} ticks",
            "Spikes",
            "µs a beat",
            "Ratio",
        ],
        (compare(title, [kind(work, 1), kind(work, FACTOR)]) for title, kind in kinds.items()),
    )
    print_load()


if __name__ == "__main__":
    main()
