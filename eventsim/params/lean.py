"""The `lean` profile: our own design. docs/lean.md explains it."""

from eventsim.params.layers import Encoder, Hidden, Inhibition, Neuron, Output, Stdp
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
        neuron=Neuron(threshold=260, tau_ticks=None, reset="rest", fraction_bits=8),
        stdp=Stdp(a_plus=0.012, a_minus=0.002, tau_ticks=100.0, forgetting_shift=6),
        inhibition=Inhibition(
            b_minus=0.001, b_plus=0.0003, lambda_ticks=11, strength_shift=2, initial_weight=1.0
        ),
    ),
    output=Output(
        classes=3,
        neuron=Neuron(
            threshold=8192,
            tau_ticks=None,
            reset="subtract",
            fraction_bits=8,
            initial_weights=(0.4, 0.6),
        ),
        a_reward_plus=0.018,
        a_reward_minus=0.0,
        a_punish_plus=0.0,
        a_punish_minus=0.018,
        taught="rivals",
        margin=900,
    ),
    schedule=Schedule(
        pool_beats=(4000, 1000, 2000, 0, 0),
        pool_draws=(600, 180, 120, 0, 0),
        patient_beats=(400, 500, 270, 0, 0),
        reward_epochs=8,
        final_slowdown=4,
        ends_by_adapting=True,
    ),
)
