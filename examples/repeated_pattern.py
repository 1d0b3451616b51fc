"""STDP finds a repeated pattern in noise, and the LIF core's Verilog learns just the same.

Every input fires at the same mean rate throughout, so only the timing gives the pattern away.

    python examples/repeated_pattern.py [FOLDER FOR THE VERILOG]
"""

import sys

import numpy as np

import eventsim
import hdl
import sim_tb

INPUTS, TICKS, RATE = 256, 100, 0.04
PATTERN_TICKS = 12
SETTINGS = {
    "neuron.threshold": 3500,
    "neuron.tau_ticks": 4.0,
    "neuron.initial_weights": [0.35, 0.45],
    "stdp.a_plus": 0.015,
    "stdp.tau_ticks": 4.0,
    # Each spike takes 1/64 from every weight, so only inputs that keep predicting it stay strong.
    "stdp.forgetting_shift": 6,
    "stdp.a_minus": 0.0,
}

random = np.random.RandomState(0)
pattern = random.rand(PATTERN_TICKS, INPUTS) < RATE


def episode() -> tuple[np.ndarray, int]:
    """Rows of (tick, input), and the tick at which the pattern begins."""
    spiking = random.rand(TICKS, INPUTS) < RATE
    onset = random.randint(20, TICKS - 2 * PATTERN_TICKS)
    spiking[onset : onset + PATTERN_TICKS] = pattern
    return np.argwhere(spiking), onset


def examine(layer: eventsim.LifLayer, when: str) -> None:
    found = elsewhere = 0
    for _ in range(100):
        spikes, onset = episode()
        ticks = layer.run(spikes)[:, 0]
        during = (ticks >= onset) & (ticks < onset + PATTERN_TICKS)
        found, elsewhere = found + during.any(), elsewhere + (~during).sum()
    print(f"{when}: fires in {found} of 100 patterns, and {elsewhere} times in the noise")


layer = eventsim.LifLayer(inputs=INPUTS, neurons=1, ticks=TICKS, settings=SETTINGS)
examine(layer, "Before")
mismatches = sim_tb.verify_lif(layer, [episode()[0] for _ in range(3)], learn=True)
print(*mismatches or ["The Verilog learns as the golden model does"], sep="\n")
for _ in range(800):
    layer.run(episode()[0], learn=True)
examine(layer, "After")
if len(sys.argv) > 1:
    hdl.write_lif_verilog(sys.argv[1], layer)
sys.exit(bool(mismatches))
