"""Watch STDP grow a beat family: a neuron takes on the shape of a patient's ectopic beats.

python examples/growing_family.py [RECORD [FOLDER FOR THE PLOTS]]
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import eventsim

record = sys.argv[1] if len(sys.argv) > 1 else "synthetic"
folder = Path(sys.argv[2] if len(sys.argv) > 2 else "growing-family")

# The family layer starts blank, and needs no labels.
trace = eventsim.trace(record, "adaptive", beats=range(300))

# The largest family is the patient's normal beat. Follow the next.
family = np.argsort(np.bincount(trace.beats["family"]))[-2]
rows = np.flatnonzero(trace.beats["family"] == family)
neuron = trace.beats["neuron"][rows[0]]

# A point of the shape has two inputs, one for either sign.
weights = trace.weights["family"][rows, :, neuron]
shapes = weights[:, 0::2] - weights[:, 1::2]
# The potential at a beat's last tick is how well the neuron knew that beat.
potentials = trace.potentials["family"][rows, -1, neuron]
print(f"Family {family} has {len(rows)} beats, on neuron {neuron}.")
print("Its potential in the first five:", *potentials[:5])

figure = Figure(figsize=(10, 3.5), layout="constrained")
left, right = figure.subplots(1, 2)
for member in sorted({0, 1, 3, 7, len(rows) - 1} & set(range(len(rows)))):
    left.plot(shapes[member], label=f"after its beat {member + 1}")
left.set(xlabel="point of the shape", ylabel="weight", title=f"What neuron {neuron} has learnt")
left.legend()
right.plot(trace.beats["time_s"][rows], potentials, "o-")
right.set(xlabel="time (s)", ylabel="potential", title="Its answer to each beat of the family")
folder.mkdir(parents=True, exist_ok=True)
figure.savefig(folder / "family.png")

trace.plot_weights(folder / "weights.png")
first = int(rows[0])
birth = eventsim.trace(record, "adaptive", beats=range(max(first - 2, 0), first + 3))
birth.plot_spikes(folder / "spikes.png")
birth.plot_potentials(folder / "potentials.png")
print(f"Wrote four plots to {folder}")
