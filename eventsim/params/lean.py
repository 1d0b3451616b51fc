"""The `lean` profile: our own design. docs/lean.md explains it."""

from eventsim.params.layers import Encoder, Hidden, Neuron, Output, Stdp
from eventsim.params.network import Parameters
from eventsim.params.schedule import Schedule
from eventsim.params.template import Template

LEAN = Parameters(
    front_end=Template(),
    ticks=24,
    encoder=Encoder(process="regular", level_rate=1 / 24, bias_rate=0.0),
    gaussian=None,
    hidden=Hidden(
        neurons=4,
        neuron=Neuron(threshold=512, tau_ticks=None, reset="subtract"),
        stdp=Stdp(a_plus=0.008, a_minus=0.0, forgetting_shift=7),
    ),
    output=Output(
        classes=4,
        neuron=Neuron(threshold=2048, tau_ticks=None, reset="subtract", fraction_bits=8),
        a_reward_plus=0.03,
        a_reward_minus=0.0,
        a_punish_plus=0.0,
        a_punish_minus=0.03,
        taught="rivals",
        margin=128,
    ),
    schedule=Schedule(pool_beats=(300, 150, 300, 13, 0)),
)
