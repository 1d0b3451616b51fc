"""The one description of a network, from which model, hardware and model file all derive."""

from dataclasses import dataclass, field
from typing import Annotated

from eventsim.errors import EventsimError
from eventsim.params.amplitude import Amplitude
from eventsim.params.families import Families
from eventsim.params.layers import Encoder, Gaussian, Hidden, Output
from eventsim.params.schedule import Schedule
from eventsim.params.section import Range, Section
from eventsim.params.template import Template

MAX_TICKS = 4096
Ticks = Annotated[int, Range(1, MAX_TICKS)]
MAX_NEURONS = 4096
MAX_SYNAPSES = 65536


def _check_size(what: str, count: int, limit: int, limited: str) -> None:
    if count > limit:
        raise EventsimError(
            f"The network has {count} {what}, and {limited} addresses {limit}. "
            "Use fewer windows, inputs or neurons."
        )


@dataclass(frozen=True, kw_only=True)
class LifCoreParameters(Section):
    """The hidden layer alone: independent windows, each fully connected."""

    windows: Annotated[int, Range(1, 256)] = 1
    #: Of each window.
    inputs: Annotated[int, Range(1, MAX_NEURONS)] = 16
    #: Of one episode, after which all but the weights is cleared.
    ticks: Ticks = 200
    hidden: Hidden = field(default_factory=Hidden)
    #: Lateral inhibition also acts in inference, where no inhibitory neuron drops out.
    always_inhibit: bool = False

    def _check(self) -> None:
        _check_size("inputs", self.all_inputs, MAX_NEURONS, "a spike")
        _check_size("hidden neurons", self.all_neurons, MAX_NEURONS, "a spike")

    def check_fits_hardware(self) -> None:
        _check_size("hidden and inhibitory synapses", self.synapses, MAX_SYNAPSES, "the hardware")

    @property
    def all_inputs(self) -> int:
        return self.windows * self.inputs

    @property
    def all_neurons(self) -> int:
        return self.windows * self.hidden.neurons

    @property
    def synapses(self) -> int:
        return (self.all_inputs + self.all_neurons) * self.hidden.neurons


@dataclass(frozen=True, kw_only=True)
class Parameters(Section):
    """A whole beat classifier. Get one from `profile`, and vary it with `changed`."""

    front_end: Amplitude | Template | Families = field(default_factory=Amplitude)
    #: For which a beat is shown.
    ticks: Ticks = 200
    encoder: Encoder = field(default_factory=Encoder)
    #: None wires the encoder straight to the hidden layer.
    gaussian: Gaussian | None = field(default_factory=Gaussian)
    hidden: Hidden = field(default_factory=Hidden)
    output: Output = field(default_factory=Output)
    schedule: Schedule = field(default_factory=Schedule)

    def _check(self) -> None:
        self.core.check_fits_hardware()

    @property
    def core(self) -> LifCoreParameters:
        return LifCoreParameters(
            windows=self.front_end.windows,
            inputs=self.front_end.window_length,
            ticks=self.ticks,
            hidden=self.hidden,
        )

    @property
    def cells(self) -> int:
        return self.front_end.windows * self.front_end.window_length

    @property
    def output_inputs(self) -> int:
        """The output layer is fed by the hidden neurons, or by the cells if there are none."""
        return self.core.all_neurons or self.cells
