"""The hidden layer alone, for spikes that have nothing to do with ECG."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eventsim.errors import EventsimError
from eventsim.model.weights import initial_weights
from eventsim.params.formats import RANDOM_MASK, Layer
from eventsim.params.layers import Hidden
from eventsim.params.network import LifCoreParameters
from eventsim.spikes.lif_core import LifCoreSimulator
from eventsim.spikes.simulator import Activity
from eventsim.training.plan import check_seed


class LifLayer:
    """Independent `windows`, in each of which all `inputs` reach all `neurons`.

    `settings` changes the hidden layer's parameters by dotted name, as in `{"stdp.a_plus": 0.01}`.
    Inputs and neurons are numbered window after window.
    """

    def __init__(
        self,
        *,
        inputs: int,
        neurons: int,
        windows: int = 1,
        ticks: int = 200,
        settings: Mapping[str, Any] | None = None,
        seed: int = 0,
    ) -> None:
        check_seed(seed)
        hidden = Hidden().changed({**(settings or {}), "neurons": neurons})
        if not neurons:
            raise EventsimError("The layer has no neurons. Give 1 or more.")
        self._params = LifCoreParameters(windows=windows, inputs=inputs, ticks=ticks, hidden=hidden)
        self._simulator = LifCoreSimulator(self._params, initial_weights(self._params, seed))
        self._random = np.random.RandomState([seed, 2])

    @property
    def weights(self) -> np.ndarray:
        """A copy of the excitatory weights, as [input, neuron of its window]. Assignable."""
        return self._simulator.weights.copy().hidden

    @weights.setter
    def weights(self, weights: ArrayLike) -> None:
        given, held = np.asarray(weights), self._simulator.weights.hidden
        greatest = self._params.hidden.neuron.weight_max
        whole = given.shape == held.shape and given.dtype.kind in "iu"
        if not whole or given.min() < 0 or given.max() > greatest:
            raise EventsimError(
                f"These weights do not fit. Give whole numbers from 0 to {greatest}, "
                f"in an array of shape {held.shape}."
            )
        held[:] = given

    def run(self, spikes: ArrayLike, *, learn: bool = False) -> np.ndarray:
        """Show one episode's rows of (tick, input), and return its rows of (tick, neuron)."""
        trace = self._show(spikes, learn)[1].traces[0]
        fired = trace[trace[:, 1] == Layer.HIDDEN, ::2].astype(np.int64)
        return fired[np.lexsort(fired.T[::-1])]

    def _show(self, spikes: Any, learn: bool) -> tuple[int, Activity]:
        dropout_key = int(self._random.randint(1, RANDOM_MASK + 1)) if learn else 1
        return dropout_key, self._simulator.run(spikes, learn=learn, dropout_key=dropout_key)
