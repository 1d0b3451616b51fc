"""Three small networks that between them hold all of the core's logic, and keep all of it busy.

A fault can hide in a bit that nothing moves, so no rate is 0, and thresholds are soon reached.
"""

from eventsim.params.amplitude import Amplitude
from eventsim.params.families import Families
from eventsim.params.layers import Encoder, Gaussian, Hidden, Inhibition, Neuron, Output, Stdp
from eventsim.params.measures import MEASURES, Thresholds
from eventsim.params.network import Parameters
from eventsim.params.template import Template

#: Narrow enough for every bit to be reached.
COUNTER_BITS = 9
_RATES = {"a_reward_plus": 0.9, "a_reward_minus": 0.3, "a_punish_plus": 0.2, "a_punish_minus": 0.7}
_STDP = {"a_plus": 0.09, "a_minus": 0.05, "tau_ticks": 3, "gamma_max": 5}
#: Enough for a busy input's trace to fill its word.
_LONG_TRACE = {"a_plus": 0.15, "tau_ticks": 14}
_INHIBITION = Inhibition(b_minus=0.1, b_plus=0.15, lambda_ticks=2, dropout=0.3, strength_shift=1)
_WIDTHS = {"efficacy_bits": 5, "fraction_bits": 2}

SMALL_PAPER = Parameters(
    front_end=Amplitude(overlapping_windows=3, level_shift=2, level_bits=4),
    ticks=13,
    encoder=Encoder(process="poisson", level_rate=1 / 15, bias_rate=0),
    gaussian=Gaussian(alpha=3.3, target_spikes=11),
    hidden=Hidden(
        neurons=3,
        neuron=Neuron(threshold=45, tau_ticks=5, reset="rest").changed(_WIDTHS),
        stdp=Stdp().changed(_STDP),
        inhibition=_INHIBITION,
    ),
    output=Output(
        classes=5,
        neuron=Neuron(threshold=107, tau_ticks=7, reset="subtract").changed(_WIDTHS),
        max_pairings=5,
        taught="winner",
        margin=83,
    ).changed(_RATES),
)
SMALL_LEAN = Parameters(
    front_end=Template(seed_beats=3, warm_up_beats=5),
    ticks=11,
    encoder=Encoder(process="regular", level_rate=1 / 7, bias_rate=0),
    gaussian=None,
    hidden=Hidden(
        neurons=2,
        neuron=Neuron(threshold=37, tau_ticks=None, reset="subtract").changed(_WIDTHS),
        stdp=Stdp(forgetting_shift=4).changed(_STDP | _LONG_TRACE),
        inhibition=_INHIBITION,
    ),
    output=Output(
        classes=3,
        neuron=Neuron(threshold=53, tau_ticks=None, reset="rest").changed(_WIDTHS),
        max_pairings=3,
        taught="rivals",
        margin=35,
    ).changed(_RATES),
)
# Two cells on every measure, so that a wrong one shows even if the profile does not use it.
SMALL_ADAPTIVE = Parameters(
    front_end=Families(
        neurons=5,
        level_bits=4,
        top=13,
        above=Thresholds(**dict.fromkeys(MEASURES, (3,))),
        below=Thresholds(**dict.fromkeys(MEASURES, (-3,))),
        warm_up_beats=5,
        share_shift=3,
        calm_share_shift=2,
        name_beats=7,
        ask_at=(2, 5),
    ),
    ticks=15,
    encoder=Encoder(process="regular", level_rate=1 / 15, bias_rate=0),
    gaussian=None,
    hidden=Hidden(neurons=0),
    output=SMALL_LEAN.output.changed({"classes": 4, "neuron.threshold": 700, "margin": 450}),
)
NETWORKS = {"small_paper": SMALL_PAPER, "small_lean": SMALL_LEAN, "small_adaptive": SMALL_ADAPTIVE}
