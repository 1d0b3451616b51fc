"""The `paper` profile: Amirshahi and Hashemi's network, with our choice of what they leave open.

The paper gives equations but no sizes or rates. A value without a comment came from the search that
docs/paper.md describes, and has no deeper reason. Rates are fractions of the greatest weight.
"""

from eventsim.params.amplitude import Amplitude
from eventsim.params.layers import Encoder, Gaussian, Hidden, Inhibition, Neuron, Output, Stdp
from eventsim.params.network import Parameters
from eventsim.params.schedule import Schedule

PAPER = Parameters(
    # The baseline is the beat's mean, which scored above the median, the PR segment and a fitted
    # line, and takes one pass.
    front_end=Amplitude(
        # 63 samples at 90 Hz make 234 cells, which fit the core's 256.
        decimation=4,
        # 7 to 13 score alike. 9 allows five neurons a window within the core's 512 output synapses.
        overlapping_windows=9,
        # Steps of 10 µV up to 2.55 mV. Clipping sooner scored lower, and so did scaling by beat or
        # by patient.
        level_shift=1,
        level_bits=8,
    ),
    ticks=200,
    encoder=Encoder(
        process="poisson",
        level_rate=0.0036,
        # It keeps quiet windows firing, which gives the output layer an offset.
        bias_rate=0.025,
    ),
    gaussian=Gaussian(
        # Large enough for one epoch, and small beside β.
        alpha=0.085,
        # With the encoder's rate, this spends most of the paper's 1.78 µJ.
        target_spikes=58,
    ),
    hidden=Hidden(
        neurons=5,
        neuron=Neuron(
            # The greatest weight delivers 255, so it takes two spikes close together.
            threshold=310,
            # 9 to 30 score alike.
            tau_ticks=16.0,
            reset="rest",
            efficacy_bits=8,
            fraction_bits=6,
            # Unequal weights break the symmetry between neurons.
            initial_weights=(0.1, 0.7),
        ),
        stdp=Stdp(
            rule="gamma",
            a_plus=0.0015,
            # Above a_plus, so that inputs which fire with a neuron only by chance fade.
            a_minus=0.0054,
            # Only the input that fires a neuron gains, which makes receptive fields sparse.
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
            # The search favoured less. This much keeps the paper's idea.
            dropout=0.1,
            # Strong enough that a neuron's spike silences its rivals from the first beat on.
            strength_shift=3,
            initial_weight=0.8,
        ),
    ),
    output=Output(
        classes=5,
        neuron=Neuron(
            threshold=4096,
            # The whole beat counts about equally.
            tau_ticks=200.0,
            # A return to rest cost about 2 points of VEB F1 on ten tuning records.
            reset="subtract",
            efficacy_bits=9,
            fraction_bits=7,
            # Far from the ends, where ψ(ψ_max − ψ) stops learning, and with no class favoured.
            initial_weights=(0.38, 0.4),
        ),
        # If rewards outweigh punishments, N wins every beat, and the other neurons never learn.
        a_reward_plus=0.002,
        a_reward_minus=0.0008,
        a_punish_plus=0.0012,
        a_punish_minus=0.003,
        # The rule must see rates. The cap keeps busy neurons from dominating.
        max_pairings=15,
        taught="winner",
        margin=1280,
    ),
    schedule=Schedule(
        pool_beats=(2000, 150, 1000, 13, 7),
        # Many shapes, but few at a time, because other patients' beats can contradict this one's.
        pool_draws=(130, 12, 35, 6, 1),
        patient_beats=(500, 250, 500, 20, 0),
        # Rare classes must win often enough to be rewarded.
        max_repeats=10,
        gain_epochs=1,
        stdp_epochs=3,
        # More epochs scored no better.
        reward_epochs=20,
        final_slowdown=4,
        balance_rates=False,
        # This scored above 4 on six records of svdb.
        adapt_epochs=8,
        adapt_slowdown=1,
        ends_by_adapting=False,
    ),
)
