"""The golden model of the hidden layer alone, driven by given spikes."""

import numpy as np
from numpy.typing import ArrayLike

from eventsim.errors import EventsimError
from eventsim.jit import hot_kernel
from eventsim.model.weights import Weights
from eventsim.params.formats import RANDOM_MASK, Layer
from eventsim.params.network import LifCoreParameters
from eventsim.spikes import hidden
from eventsim.spikes.monitor import Monitor, make_monitors, note_spikes, note_trains
from eventsim.spikes.probe import Probe, make_probe, sample
from eventsim.spikes.queue import EventQueue, Phase, make_queue, pop_earliest, schedule
from eventsim.spikes.simulator import Activity, by_tick, checked


@hot_kernel
def _episode(
    layer: hidden.HiddenLayer,
    queue: EventQueue,
    monitor: Monitor,
    spikes: np.ndarray,
    learning: bool,
    dropout_key: int,
    probe: Probe | None,
) -> None:
    hidden.start_hidden(layer, learning, dropout_key)
    note_trains(monitor, Layer.ENCODER, spikes, layer.wiring.size)
    schedule(queue, spikes)
    tick = 0
    while True:
        tick, phase, targets = pop_earliest(queue, tick)
        if probe is not None:
            sample(probe, layer.neurons, tick)
        if tick == queue.end:
            return
        if phase == Phase.DECIDE.value:
            note_spikes(monitor, tick, Layer.HIDDEN, targets, 0)
        else:
            hidden.handle(layer, queue, monitor, tick, phase, targets, learning)


def ordered_spikes(core: LifCoreParameters, spikes: ArrayLike) -> np.ndarray:
    """Rows of (tick, input) in order, once they are known to be spikes that `core` can take."""
    malformed = EventsimError("The spikes are malformed. Give rows of (tick, input) as integers.")
    try:
        rows = np.asarray(spikes)
    except ValueError as error:
        raise malformed from error
    if rows.shape in ((0,), (0, 2)):
        return np.zeros((0, 2), np.int64)
    if rows.shape[1:] != (2,) or rows.dtype.kind not in "iu":
        raise malformed
    outside = ((rows < 0) | (rows >= (core.ticks, core.all_inputs))).any(axis=1)
    if outside.any():
        tick, source = rows[outside][0]
        raise EventsimError(
            f"The spike at tick {tick} on input {source} is out of range. "
            f"Use ticks 0 to {core.ticks - 1} and inputs 0 to {core.all_inputs - 1}."
        )
    rows = rows.astype(np.int64)
    codes = np.sort(rows[:, 0] * core.all_inputs + rows[:, 1])
    rows = np.column_stack(np.divmod(codes, core.all_inputs))
    repeated = rows[1:][np.diff(codes) == 0]
    if len(repeated):
        tick, source = repeated[0]
        raise EventsimError(f"Input {source} spikes twice in tick {tick}. Give each spike once.")
    return rows


class LifCoreSimulator:
    """A LIF core with its own copy of the weights, which learning changes."""

    def __init__(self, core: LifCoreParameters, weights: Weights) -> None:
        self.core = core
        self._given = checked(core, weights)
        self._layer = hidden.make_hidden(core, self._given)
        self._queue = make_queue(core.ticks, max(core.all_inputs, core.all_neurons))

    @property
    def weights(self) -> Weights:
        """Views of the arrays in which the core learns."""
        return Weights(self._given.beta, *self._layer.learnt(), self._given.output)

    def make_probe(self) -> Probe:
        return make_probe(self._layer.neurons, self.core.ticks)

    def run(
        self,
        spikes: ArrayLike,
        *,
        learn: bool = False,
        dropout_key: int = 1,
        probe: Probe | None = None,
    ) -> Activity:
        """One episode of `spikes`, which are rows of (tick, input) in any order."""
        core = self.core
        rows = ordered_spikes(core, spikes).astype(np.uint16)
        if not 0 <= dropout_key <= RANDOM_MASK:
            raise EventsimError(f"dropout_key is {dropout_key}. Make it 0 to {RANDOM_MASK}.")
        # A neuron fires only in a tick in which an input reaches its window.
        most_fired = min(len(rows), core.ticks * core.windows) * core.hidden.neurons
        counts, tick_counts, trace = make_monitors(1, core.ticks, len(rows) + 2 * most_fired)
        monitor = Monitor(counts[0], tick_counts[0], trace)
        _episode(self._layer, self._queue, monitor, rows, bool(learn), int(dropout_key), probe)
        return Activity(
            np.zeros(0, np.int8), counts, tick_counts, [by_tick(trace[: tick_counts.sum()])]
        )
