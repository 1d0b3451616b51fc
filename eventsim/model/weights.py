"""Everything that a network learns."""

from typing import NamedTuple

import numpy as np

from eventsim.params.formats import BETA_FRACTION, BETA_MAX
from eventsim.params.layers import Neuron
from eventsim.params.network import LifCoreParameters, Parameters
from eventsim.params.tables import in_weight_units


class Weights(NamedTuple):
    """Unsigned integers. Inputs and neurons are numbered window after window."""

    #: β by window; empty without a Gaussian layer.
    beta: np.ndarray
    #: [input, neuron of its window]
    hidden: np.ndarray
    #: −w′ as [inhibitory neuron, neuron of its window]. A neuron's entry for itself is unused.
    inhibitory: np.ndarray
    #: [hidden neuron, class], or [cell, class] without a hidden layer.
    output: np.ndarray

    def copy(self) -> "Weights":
        return Weights(*(np.array(part, dtype=np.int64) for part in self))


class WeightFormat(NamedTuple):
    shape: tuple[int, ...]
    greatest: int


def weight_formats(params: Parameters | LifCoreParameters) -> dict[str, WeightFormat]:
    """By field of `Weights`. A LIF core alone has neither β nor output weights."""
    whole = params if isinstance(params, Parameters) else None
    core = params.core if isinstance(params, Parameters) else params
    hidden = core.hidden
    return {
        "beta": WeightFormat((core.windows if whole and whole.gaussian else 0,), BETA_MAX),
        "hidden": WeightFormat((core.all_inputs, hidden.neurons), hidden.neuron.weight_max),
        "inhibitory": WeightFormat((core.all_neurons, hidden.neurons), hidden.neuron.weight_max),
        "output": WeightFormat(
            (whole.output_inputs, whole.output.classes) if whole else (core.all_neurons, 0),
            whole.output.neuron.weight_max if whole else 0,
        ),
    }


def initial_weights(params: Parameters | LifCoreParameters, seed: int) -> Weights:
    """Where training starts: β = 1, equal inhibition, and random excitatory weights."""
    # RandomState's streams are frozen, so a model can be rebuilt under any NumPy.
    random = np.random.RandomState(seed)
    shapes = {name: form.shape for name, form in weight_formats(params).items()}

    def uniform(neuron: Neuron, shape: tuple[int, ...]) -> np.ndarray:
        low, high = (in_weight_units(bound, neuron) for bound in neuron.initial_weights)
        return random.randint(low, high + 1, shape, dtype=np.int64)

    hidden = params.hidden
    inhibition = in_weight_units(hidden.inhibition.initial_weight, hidden.neuron)
    output_neuron = params.output.neuron if isinstance(params, Parameters) else hidden.neuron
    return Weights(
        beta=np.full(shapes["beta"], 1 << BETA_FRACTION, np.int64),
        hidden=uniform(hidden.neuron, shapes["hidden"]),
        inhibitory=np.full(shapes["inhibitory"], inhibition, np.int64),
        output=uniform(output_neuron, shapes["output"]),
    )
