"""Hold the integer network against Brian2's floating-point one, on the same spikes and weights.

Exits 1 if a bound is missed. Rows of weights show the RMS change over the beats, as a share of the
greatest weight.

With our hidden spikes replayed in Brian2, only the rules' arithmetic differs. Every weight is then
held to a quantisation error of 1/64 + ½/a. The first term is the resolution of the rules' tables.
The second is the rounding of the smaller rate a, in steps of a weight, summed over its range.

Running free, single weights part further, because neurons compete and one moved spike changes the
rest. So those rows have no bound.

These differences are left in: Brian2 leaks in every tick, where we leak once for a gap and round;
our rates, γ(w) and 1/(1 − w′) are rounded tables; and our spikes deliver only a weight's top bits.
β and R-STDP act once a beat and are not in Brian2's network. The tests hold them to the paper.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from peer import runner
from tables import print_table
from workload import INFERENCE, STDP, Workload, from_command_line

from eventsim import Parameters
from eventsim.model.weights import Weights
from eventsim.params.formats import NETWORK_LAYERS, WEIGHT_INDEX_BITS, Layer
from eventsim.spikes.monitor import SPIKES
from eventsim.spikes.simulator import Activity, Simulator

LEAST_SAME_CLASS = 0.99
SPIKE_TOLERANCE = 0.02


class Check(NamedTuple):
    what: str
    ours: str
    theirs: str
    difference: float
    #: None for a figure that is only reported.
    bound: float | None

    @property
    def passed(self) -> bool:
        return self.bound is None or abs(self.difference) <= self.bound

    def row(self) -> tuple[str, ...]:
        bound = "none" if self.bound is None else f"{self.bound:.2%}"
        verdict = "" if self.passed else " MISSED"
        return self.what, self.ours, self.theirs, f"{self.difference:.2%}", bound + verdict


def efficacies_only(params: Parameters, weights: Weights) -> Weights:
    """Without the low bits, which no spike delivers here and every spike would in Brian2."""
    hidden, output = params.hidden.neuron.fraction_bits, params.output.neuron.fraction_bits
    return weights._replace(
        hidden=weights.hidden >> hidden << hidden,
        inhibitory=weights.inhibitory >> hidden << hidden,
        output=weights.output >> output << output,
    )


def spikes_of(activity: Activity, layer: Layer, ticks: int) -> np.ndarray:
    """Rows of (tick, neuron), with the beats end to end."""
    return np.concatenate(
        [
            trace[trace[:, 1] == layer, ::2] + np.array([beat * ticks, 0])
            for beat, trace in enumerate(activity.traces)
        ]
    )


def spike_checks(title: str, activity: Activity, peer: runner.Peer) -> Iterator[Check]:
    for layer in NETWORK_LAYERS[Layer.GAUSSIAN :]:
        name = f"{layer.name.lower()}_spikes"
        if name in peer.result:
            ours, theirs = activity.counts[:, SPIKES, layer].sum(), peer.result[name]
            what = f"{title}: {name.replace('_', ' ')}"
            yield Check(what, f"{ours:,}", f"{theirs:,}", ours / theirs - 1, SPIKE_TOLERANCE)


def inference(work: Workload, folder: Path) -> Iterator[Check]:
    weights = efficacies_only(work.params, work.trained)
    activity = Simulator(work.params, weights).run(work.levels, INFERENCE, trace=True)
    inputs = spikes_of(activity, Layer.ENCODER, work.params.ticks)
    peer = runner.build(folder, work.params, weights, work.levels, INFERENCE, encoder_spikes=inputs)
    both = activity.winners, peer.result["winners"]
    ours, theirs = (f"{np.count_nonzero(winners)} not N" for winners in both)
    what = f"Inference: class of {len(work.levels):,} beats"
    yield Check(what, ours, theirs, np.not_equal(*both).mean(), round(1 - LEAST_SAME_CLASS, 6))
    yield from spike_checks("Inference", activity, peer)


def quantisation_error(params: Parameters, smallest_rate: float) -> float:
    """As a share of the greatest weight.

    Tables tell weights apart only so finely, and a rate is rounded by up to half a step, which
    adds up over a weight's way across its range.
    """
    return 2**-WEIGHT_INDEX_BITS + 0.5 / (smallest_rate * 2**params.hidden.neuron.weight_bits)


def rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))


def learning(work: Workload, folder: Path, *, same_hidden_spikes: bool) -> Iterator[Check]:
    """With the same hidden spikes, only the rules' arithmetic differs."""
    params, start = work.params, efficacies_only(work.params, work.untrained)
    simulator = Simulator(params, start)
    activity = simulator.run(work.levels, STDP, trace=True)
    replayed = {"encoder_spikes": spikes_of(activity, Layer.ENCODER, params.ticks)}
    if same_hidden_spikes:
        replayed["hidden_spikes"] = spikes_of(activity, Layer.HIDDEN, params.ticks)
    peer = runner.build(folder, params, start, work.levels, STDP, **replayed)
    title = "STDP, same hidden spikes" if same_hidden_spikes else "STDP, running free"
    if not same_hidden_spikes:
        yield from spike_checks(title, activity, peer)

    neuron, stdp, inhibition = params.hidden.neuron, params.hidden.stdp, params.hidden.inhibition
    lateral = runner.lateral(params, STDP.dropout_key)
    for name, used, rate in [
        ("hidden", ..., min(stdp.a_plus, stdp.a_minus)),
        ("inhibitory", lateral, min(inhibition.b_plus, inhibition.b_minus)),
    ]:
        before, after = (
            getattr(weights, name)[used].ravel() / 2**neuron.weight_bits
            for weights in (start, simulator.weights)
        )
        ours, theirs = after - before, peer.result[name] / 2**neuron.efficacy_bits - before
        sizes = f"{rms(ours):.1%}", f"{rms(theirs):.1%}"
        if same_hidden_spikes:
            worst, bound = np.abs(ours - theirs).max(), quantisation_error(params, rate)
            yield Check(f"{title}: {name} weights, worst", *sizes, worst, bound)
        else:
            yield Check(f"{title}: {name} weights, RMS", *sizes, rms(ours - theirs), None)


def sensitivity(work: Workload) -> float:
    """How far eventsim's hidden weights part from themselves, if they start one step higher."""
    start = efficacies_only(work.params, work.untrained)
    first, second = (
        Simulator(work.params, start._replace(hidden=start.hidden + step)) for step in (0, 1)
    )
    for simulator in (first, second):
        simulator.run(work.levels, STDP)
    apart = rms(first.weights.hidden - second.weights.hidden)
    return apart / 2**work.params.hidden.neuron.weight_bits


def main() -> int:
    work = from_command_line(__doc__)
    with TemporaryDirectory() as scratch:
        checks = [
            *inference(work, Path(scratch, "inference")),
            *learning(work, Path(scratch, "replayed"), same_hidden_spikes=True),
            *learning(work, Path(scratch, "free"), same_hidden_spikes=False),
        ]
    print_table(["Check", "eventsim", "Brian2", "Difference", "Bound"], map(Check.row, checks))
    print("\nRows of weights show the RMS change. They are shares of the greatest weight.")
    print(f"Started one step apart, two runs of eventsim end {sensitivity(work):.2%} apart (RMS).")
    return 0 if all(check.passed for check in checks) else 1


if __name__ == "__main__":
    sys.exit(main())
