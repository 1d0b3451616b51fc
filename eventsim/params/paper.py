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
        level_rate=0.0036,
        bias_rate=0.025,
    ),
    gaussian=Gaussian(
        alpha=0.085,
        target_spikes=58,
    ),
    hidden=Hidden(
        neurons=5,
        neuron=Neuron(
            threshold=310,
            tau_ticks=16.0,
            reset="rest",
            efficacy_bits=8,
            fraction_bits=6,
            initial_weights=(0.1, 0.7),
        ),
        stdp=Stdp(
            rule="gamma",
            a_plus=0.0015,
            a_minus=0.0054,
            tau_ticks=2.0,
            gamma_max=13.0,
            w_max=0.25,
            forgetting_shift=None,
        ),
        inhibition=Inhibition(
            rule="bounded",
            b_minus=0.02,
            b_plus=0.001,
            lambda_ticks=2,
            dropout=0.1,
            strength_shift=3,
            initial_weight=0.8,
        ),
    ),
    output=Output(
        classes=5,
        neuron=Neuron(
            threshold=4096,
            tau_ticks=200.0,
            reset="subtract",
            efficacy_bits=9,
            fraction_bits=7,
            initial_weights=(0.38, 0.4),
        ),
        a_reward_plus=0.002,
        a_reward_minus=0.0008,
        a_punish_plus=0.0012,
        a_punish_minus=0.003,
        max_pairings=15,
        taught="winner",
        margin=1280,
    ),
    schedule=Schedule(
        pool_beats=(2000, 150, 1000, 13, 7),
        pool_draws=(130, 12, 35, 6, 1),
        patient_beats=(500, 250, 500, 20, 0),
        max_repeats=10,
        gain_epochs=1,
        stdp_epochs=3,
        reward_epochs=20,
        final_slowdown=4,
        balance_rates=False,
        adapt_epochs=8,
        adapt_slowdown=1,
        ends_by_adapting=False,
    ),
)
