"""Running network.py in an environment of its own, on eventsim's parameters and weights."""

import json
import resource
import subprocess
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from environments import interpreter

from eventsim import Parameters
from eventsim.model.weights import Weights
from eventsim.params import tables
from eventsim.params.formats import GAIN_FRACTION, Stage
from eventsim.spikes.gaussian import gaussian_gain
from eventsim.spikes.network import Control
from eventsim.spikes.random import draw, xorshift

_HERE = Path(__file__).parent


def python() -> Path:
    """Brian2's interpreter, which the first call installs in the user's cache."""
    return interpreter("brian2", _HERE / "requirements.txt")


def child_cpu_s(command: list[Any], **options: Any) -> float:
    """Run a command, and return the processor time that it and its children took."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, check=True, **options)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def inhibits(params: Parameters, dropout_key: int) -> np.ndarray:
    """By neuron: whether its inhibitory neuron is on."""
    draws = []
    for _ in range(params.core.all_neurons):
        dropout_key = xorshift(dropout_key)
        draws.append(draw(dropout_key))
    return np.array(draws) >= tables.dropout_threshold(params.hidden.inhibition)


def lateral(params: Parameters, dropout_key: int) -> np.ndarray:
    """Which entries of `Weights.inhibitory` are in use."""
    others = np.tile(~np.eye(params.hidden.neurons, dtype=bool), (params.core.windows, 1))
    return others & inhibits(params, dropout_key)[:, None]


class Peer(NamedTuple):
    """A compiled Brian2 program that has run once."""

    program: Path
    result: dict[str, np.ndarray]
    #: Generating and compiling it, and that one run.
    build_s: float

    def run_s(self) -> float:
        """Brian2's own timing of its loop, or the processor time if other work made that longer."""
        cpu_s = child_cpu_s(["./main"], cwd=self.program)
        loop_s = (self.program / "results" / "last_run_info.txt").read_text().split()[0]
        return min(float(loop_s), cpu_s)


def build(
    folder: Path,
    params: Parameters,
    weights: Weights,
    levels: np.ndarray,
    control: Control,
    **replayed: np.ndarray,
) -> Peer:
    """`encoder_spikes` and `hidden_spikes`, as rows of (tick, neuron), replace those layers."""
    folder.mkdir()
    job = {
        "params": params.to_dict(),
        "learning": control.stage == Stage.STDP,
        "beats": len(levels),
    }
    (folder / "job.json").write_text(json.dumps(job))
    bell = tables.bell(params.front_end.window_length)
    gains = [gaussian_gain(beta, height) for beta in weights.beta for height in bell]
    np.savez(
        folder / "job.npz",
        rates=params.encoder.bias_rate + levels * params.encoder.level_rate,
        gains=np.array(gains) / 2**GAIN_FRACTION,
        hidden=weights.hidden / 2**params.hidden.neuron.fraction_bits,
        inhibitory=weights.inhibitory / 2**params.hidden.neuron.fraction_bits,
        output=weights.output / 2**params.output.neuron.fraction_bits,
        inhibits=inhibits(params, control.dropout_key),
        lateral=lateral(params, control.dropout_key),
        **replayed,
    )
    build_s = child_cpu_s([python(), _HERE / "network.py", folder])
    return Peer(folder / "program", dict(np.load(folder / "result.npz")), build_s)
