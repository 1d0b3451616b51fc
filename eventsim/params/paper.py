"""The `paper` profile: Amirshahi and Hashemi's network, with our choice of what they leave open."""

from eventsim.params.layers import Neuron, Output
from eventsim.params.network import Parameters

PAPER = Parameters(
    output=Output(neuron=Neuron(threshold=1024, tau_ticks=100.0, fraction_bits=8), margin=4096),
)
