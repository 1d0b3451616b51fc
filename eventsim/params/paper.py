"""The `paper` profile: Amirshahi and Hashemi's network, with our choice of what they leave open.

docs/paper.md gives the reason for each value.
"""

from eventsim.params.amplitude import Amplitude
from eventsim.params.layers import Encoder, Gaussian, Hidden, Inhibition, Neuron, Output, Stdp
from eventsim.params.network import Parameters
from eventsim.params.schedule import Schedule

PAPER = Parameters(
    front_end=Amplitude(
        decimation=4,
        overlapping_windows=9,
        level_shift=1,
        level_bits=8,
    ),
    ticks=200,
    encoder=Encoder(
        process="poisson",
        level_rate=0.004,
        bias_rate=0.028,
    ),
    gaussian=Gaussian(
        alpha=0.1,
        target_spikes=54,
    ),
    hidden=Hidden(
        neurons=5,
        neuron=Neuron(
            threshold=340,
            tau_ticks=16.3,
            reset="subtract",
            efficacy_bits=8,
            fraction_bits=6,
            initial_weights=(0.1, 0.668),
        ),
        stdp=Stdp(
            rule="gamma",
            a_plus=0.00181,
            a_minus=0.0066,
            tau_ticks=2.0,
            gamma_max=12.9,
            w_max=0.265,
            forgetting_shift=None,
        ),
        inhibition=Inhibition(
            rule="bounded",
            b_minus=0.0246,
            b_plus=0.00109,
            lambda_ticks=2,
            dropout=0.1,
            strength_shift=3,
            initial_weight=0.784,
        ),
    ),
    output=Output(
        classes=5,
        neuron=Neuron(
            threshold=4096,
            tau_ticks=None,
            reset="subtract",
            efficacy_bits=9,
            fraction_bits=7,
            initial_weights=(0.279, 0.307),
        ),
        a_reward_plus=0.00148,
        a_reward_minus=0.00059,
        a_punish_plus=0.000242,
        a_punish_minus=0.00162,
        max_pairings=100,
        taught="winner",
        margin=992,
    ),
    schedule=Schedule(
        pool_beats=(200, 20, 60, 13, 2),
        patient_beats=(500, 467, 1000, 20, 0),
        max_repeats=12,
        gain_epochs=1,
        stdp_epochs=2,
        reward_epochs=28,
        final_slowdown=3,
        balance_rates=False,
        adapt_epochs=4,
        adapt_slowdown=1,
    ),
)
