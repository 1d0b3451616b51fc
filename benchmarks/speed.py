"""Time the `paper` network in eventsim and in Brian2's C++ standalone mode, turn by turn."""

import os
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from peer import runner
from tables import print_load, print_table
from workload import INFERENCE, STDP, Workload, from_command_line

from eventsim.model.weights import Weights
from eventsim.params.formats import NETWORK_LAYERS
from eventsim.spikes.monitor import SPIKES, SYNAPTIC_EVENTS
from eventsim.spikes.network import Control
from eventsim.spikes.simulator import Simulator

TURNS = 9
FIRST_BEAT = """
import numpy as np
from eventsim import profile
from eventsim.model.weights import initial_weights
from eventsim.spikes.simulator import Control, Simulator
params = profile("paper")
Simulator(params, initial_weights(params, 0)).run(np.zeros((1, params.cells), int), Control())
"""


def compare(
    work: Workload, weights: Weights, control: Control, peer: runner.Peer
) -> dict[str, str]:
    """One column of the table. Each simulator draws its own Poisson spikes."""
    beats = len(work.levels)
    our_turns, their_turns = [], []
    for _ in range(TURNS):
        their_turns.append(peer.run_s())
        began = time.process_time()
        activity = Simulator(work.params, weights).run(work.levels, control)
        our_turns.append(time.process_time() - began)
    ours_s, theirs_s = median(our_turns), median(their_turns)
    column = {
        "eventsim, beats a second": f"{beats / ours_s:,.0f}",
        "Brian2, beats a second": f"{beats / theirs_s:,.0f}",
        "Ratio": f"**{theirs_s / ours_s:.1f}×**",
    }
    counts = activity.counts.mean(axis=0)
    events = {f"{layer.name.lower()}_spikes": counts[SPIKES, layer] for layer in NETWORK_LAYERS}
    for name, ours in (events | {"synaptic_events": counts[SYNAPTIC_EVENTS].sum()}).items():
        what = f"{name.replace('_', ' ').capitalize()} a beat, eventsim / Brian2"
        column[what] = f"{ours:,.0f} / {peer.result.get(name, 0) / beats:,.0f}"
    column["Brian2's build, for each network, CPU s"] = f"{peer.build_s:.0f}"
    return column


def main() -> None:
    work = from_command_line(__doc__)
    stages = [(work.trained, INFERENCE), (work.untrained, STDP)]
    with TemporaryDirectory() as scratch:
        peers = [
            runner.build(
                Path(scratch, control.stage.name), work.params, weights, work.levels, control
            )
            for weights, control in stages
        ]
        if hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
        inference, stdp = (
            compare(work, *stage, peer) for stage, peer in zip(stages, peers, strict=True)
        )
        environment = os.environ | {"NUMBA_CACHE_DIR": scratch}
        cold_s, warm_s = (
            runner.child_cpu_s([sys.executable, "-c", FIRST_BEAT], env=environment)
            for _ in range(2)
        )
    print_table(["", "Inference", "STDP"], [(what, inference[what], stdp[what]) for what in stdp])
    print(
        f"\neventsim starts in {cold_s:.0f} s when it compiles, once for all networks, "
        f"and in {warm_s:.1f} s from then on."
    )
    print_load()


if __name__ == "__main__":
    main()
