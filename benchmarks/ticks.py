"""Show that cost follows events: the `paper` network with ten times the ticks."""

import time
from operator import truediv
from statistics import median

from tables import print_load, print_table
from workload import INFERENCE, from_command_line

from eventsim import Parameters
from eventsim.spikes.monitor import SPIKES
from eventsim.spikes.simulator import Simulator

FACTORS = (1, 10)
TURNS = 31


def stretched(params: Parameters, factor: int) -> Parameters:
    """The same network with ticks that are `factor` times as short."""
    tau_ticks = params.hidden.neuron.tau_ticks
    changes = {
        "ticks": params.ticks * factor,
        "encoder.level_rate": params.encoder.level_rate / factor,
        "encoder.bias_rate": params.encoder.bias_rate / factor,
        "hidden.neuron.tau_ticks": tau_ticks and tau_ticks * factor,
        # Stretched, it would be out of range. A leak costs the same whatever its length.
        "output.neuron.tau_ticks": None,
    }
    return params.changed(changes)


def main() -> None:
    work = from_command_line(__doc__)
    simulators = [Simulator(stretched(work.params, factor), work.trained) for factor in FACTORS]
    turns: dict[Simulator, list[float]] = {simulator: [] for simulator in simulators}
    for _ in range(TURNS):
        for simulator in simulators:
            began = time.process_time()
            simulator.run(work.levels, INFERENCE)
            turns[simulator].append((time.process_time() - began) / len(work.levels))

    def row(simulator: Simulator) -> tuple[str, ...]:
        spikes = simulator.run(work.levels, INFERENCE).counts[:, SPIKES].sum(axis=1).mean()
        beat_s = median(turns[simulator])
        # Turn against turn, so that a change in the machine's speed falls on both.
        ratio = median(map(truediv, turns[simulator], turns[simulators[0]]))
        return (
            f"{simulator.params.ticks:,}",
            f"{spikes:,.0f}",
            f"{beat_s * 1e6:.0f}",
            f"{ratio:.2f}",
        )

    print_table(["Ticks", "Spikes a beat", "µs a beat", "Ratio"], map(row, simulators))
    print_load()


if __name__ == "__main__":
    main()
