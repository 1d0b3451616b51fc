"""The hidden layer alone, for spikes that have nothing to do with ECG."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eventsim.errors import EventsimError
from eventsim.model.weights import initial_weights
from eventsim.monitors.trace import Recorder, Trace
from eventsim.params.formats import RANDOM_MASK, Layer
from eventsim.params.layers import Hidden
from eventsim.params.network import LifCoreParameters
from eventsim.params.seeds import check_seed
from eventsim.spikes.lif_core import LifCoreSimulator, ordered_spikes
from eventsim.spikes.probe import Probe
from eventsim.spikes.simulator import Activity


class LifLayer:
    """Independent `windows`, in each of which all `inputs` reach all `neurons`.

    `settings` changes the hidden layer's parameters by dotted name, as in `{"stdp.a_plus": 0.01}`.
    Inputs and neurons are numbered window after window. The neurons of a window inhibit each
    other while they learn, and with `always_inhibit` in inference too.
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
        always_inhibit: bool = False,
    ) -> None:
        check_seed(seed)
        hidden = Hidden().changed({**(settings or {}), "neurons": neurons})
        if not neurons:
            raise EventsimError("The layer has no neurons. Give 1 or more.")
        self._params = LifCoreParameters(
            windows=windows,
            inputs=inputs,
            ticks=ticks,
            hidden=hidden,
            always_inhibit=always_inhibit,
        )
        self._core = LifCoreSimulator(self._params, initial_weights(self._params, seed))
        #: The array that `weights` gave out, which its holder may edit at any time.
        self._editable: np.ndarray | None = None
        self._random = np.random.RandomState([seed, 2])

    @property
    def weights(self) -> np.ndarray:
        """The excitatory weights, as [input, neuron of its window]. Assign or edit them.

        Learning and assignment make a new array, so one that was kept shows what they were.
        """
        if self._editable is None:
            self._editable = self._core.weights.hidden.astype(np.int64)
        return self._editable

    @weights.setter
    def weights(self, weights: ArrayLike) -> None:
        self._load(weights)
        self._editable = None

    @property
    def _simulator(self) -> LifCoreSimulator:
        """With any edits of the weights."""
        if self._editable is not None:
            self._load(self._editable)
        return self._core

    def _load(self, weights: ArrayLike) -> None:
        given, held = np.asarray(weights), self._core.weights.hidden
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

    def trace(self, episodes: Iterable[ArrayLike], *, learn: bool = False) -> Trace:
        """`run` each episode in turn, and keep its spikes, potentials and weights."""
        core = self._params
        checked = [ordered_spikes(core, spikes) for spikes in episodes]
        if not checked:
            raise EventsimError("There is no episode to trace. Give at least one.")
        thresholds = {"hidden": core.hidden.neuron.threshold}
        recorder = Recorder(range(len(checked)), self._simulator.weights._asdict(), thresholds)
        for spikes in checked:
            probe = self._core.make_probe()
            fired = self._show(spikes, learn, probe)[1].traces[0]
            potentials = {"hidden": probe.by_neuron(core.windows, core.hidden.neurons)}
            recorder.add(fired, potentials, self._core.weights._asdict())
        return recorder.trace()

    def _show(
        self, spikes: ArrayLike, learn: bool, probe: Probe | None = None
    ) -> tuple[int, Activity]:
        dropout_key = int(self._random.randint(1, RANDOM_MASK + 1)) if learn else 1
        activity = self._simulator.run(spikes, learn=learn, dropout_key=dropout_key, probe=probe)
        if learn:
            self._editable = None
        return dropout_key, activity


def golden_core(layer: LifLayer) -> LifCoreSimulator:
    """The layer's parameters and weights as they stand, for its hardware. Not public."""
    return layer._simulator


def run_episode(layer: LifLayer, spikes: ArrayLike, learn: bool) -> tuple[int, Activity]:
    """As `LifLayer.run`, with the dropout key and the counts that a testbench needs. Not public."""
    return layer._show(spikes, learn)
