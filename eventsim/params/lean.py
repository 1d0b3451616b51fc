"""The `lean` profile, which is the smallest network. docs/lean.md describes it."""

from eventsim.params.layers import Encoder, Hidden, Inhibition, Neuron, Output, Stdp
from eventsim.params.network import Parameters
from eventsim.params.schedule import Schedule
from eventsim.params.template import Template

_TICKS = 24

LEAN = Parameters(
    front_end=Template(
        window_length=4,
        level_bits=3,
        # From 106 ms before the peak to 250 ms after. At a high rate, earlier points hold the
        # previous T wave, and later ones the next beat.
        skipped_points=6,
        points=16,
        baseline_shift=2,
        spread_margin=28,
        spread_floor=46,
        shape_shift=3,
        step_shift=8,
        spread_step=1,
        premature_shift=3,
        # The first beat seldom has an interval, and the second has no mean to be early against.
        seed_beats=3,
        warm_up_beats=31,
        warm_up_step_shift=4,
        warm_up_spread_step=4,
        first_spread_margin=32,
        first_irregularity=80,
        mean_shift=3,
        irregularity_floor=84,
        early=(-56, -44, -32, -20),
        surprise=(0, 12, 24, 36),
        sudden=(-56, -48, -40, -32),
        late=(-60, -48),
        fast=(100, 112),
        irregular=(-96, -84, -72, -60),
        # They give the network evidence for N, which an unusual beat must outweigh.
        bias_cells=4,
        rhythm_shift=2,
        rhythm_top=2,
    ),
    ticks=_TICKS,
    encoder=Encoder(process="regular", level_rate=1 / _TICKS, bias_rate=0.0),
    # The levels are already normalised, and this layer's events would cost energy.
    gaussian=None,
    hidden=Hidden(
        neurons=4,
        neuron=Neuron(
            threshold=270,
            tau_ticks=None,
            # The excess is lost, so one huge artefact counts for less than a wide difference.
            reset="rest",
            efficacy_bits=8,
            fraction_bits=8,
            initial_weights=(0.2, 0.8),
        ),
        stdp=Stdp(
            rule="gamma",
            a_plus=0.015,
            a_minus=0.0035,
            tau_ticks=100.0,
            gamma_max=6.0,
            w_max=1.0,
            # Most inputs are silent, and depression alone would never lower their weights.
            forgetting_shift=7,
        ),
        inhibition=Inhibition(
            rule="bounded",
            b_minus=0.0012,
            b_plus=0.0005,
            lambda_ticks=11,
            dropout=0.1,
            strength_shift=2,
            initial_weight=1.0,
        ),
    ),
    output=Output(
        # The tuning records hold too few F and Q beats to set anything by.
        classes=3,
        neuron=Neuron(
            # A neuron fires at most once a tick, and regular trains bunch their spikes. A low
            # threshold would lose that charge. Most beats are decided by potential.
            threshold=8192,
            tau_ticks=None,
            reset="subtract",
            efficacy_bits=8,
            fraction_bits=8,
            initial_weights=(0.4, 0.6),
        ),
        a_reward_plus=0.012,
        a_reward_minus=0.0,
        a_punish_plus=0.0,
        a_punish_minus=0.012,
        max_pairings=15,
        # A rare class learns before it has ever won, and clearly right beats teach nothing.
        taught="rivals",
        margin=750,
    ),
    schedule=Schedule(
        pool_beats=(4000, 1000, 2000, 0, 0),
        # Each epoch draws afresh from a large sample of the pool, at the cost of a small one.
        pool_draws=(1000, 150, 100, 0, 0),
        patient_beats=(320, 600, 260, 0, 0),
        max_repeats=3,
        gain_epochs=0,
        stdp_epochs=2,
        reward_epochs=10,
        final_slowdown=4,
        balance_rates=False,
        adapt_epochs=4,
        adapt_slowdown=2,
        ends_by_adapting=True,
    ),
)
