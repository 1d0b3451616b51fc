"""Parameters as data that stays the same when a later version adds a parameter."""

from collections.abc import Callable
from dataclasses import MISSING, Field, fields
from typing import Any

from eventsim.params.section import Section

#: By section, the parameters of version 0.1.0, whose checksums count them even at their defaults.
#: Never add to this.
_FIRST = {
    "Parameters": "front_end ticks encoder gaussian hidden output schedule",
    "LifCoreParameters": "windows inputs ticks hidden",
    "Amplitude": "decimation overlapping_windows level_shift level_bits",
    "Template": """
        window_length level_bits skipped_points points baseline_shift spread_margin spread_floor
        shape_shift step_shift spread_step premature_shift seed_beats warm_up_beats
        warm_up_step_shift warm_up_spread_step first_spread_margin first_irregularity mean_shift
        irregularity_floor early surprise sudden late fast irregular bias_cells rhythm_shift
        rhythm_top""",
    "Encoder": "process level_rate bias_rate",
    "Gaussian": "alpha target_spikes",
    "Hidden": "neurons neuron stdp inhibition",
    "Neuron": "threshold tau_ticks reset efficacy_bits fraction_bits initial_weights",
    "Stdp": "rule a_plus a_minus tau_ticks gamma_max w_max forgetting_shift",
    "Inhibition": "rule b_minus b_plus lambda_ticks dropout strength_shift initial_weight",
    "Output": """
        classes neuron a_reward_plus a_reward_minus a_punish_plus a_punish_minus max_pairings
        taught margin""",
    "Schedule": """
        pool_beats pool_draws patient_beats max_repeats gain_epochs stdp_epochs reward_epochs
        final_slowdown balance_rates adapt_epochs adapt_slowdown ends_by_adapting""",
}
#: Every other section names its kind, so that a second kind can join it later.
_WITHOUT_KIND = _FIRST.keys() - {"Amplitude", "Template"}


def stable_dict(
    section: Section, ignore: Callable[[str], bool] = lambda name: False
) -> dict[str, Any]:
    """For hashing: `to_dict`, less each parameter that is newer than 0.1.0 and has its default.

    Parameters whose names `ignore` accepts are left out at any depth.
    """

    def plain(value: object) -> object:
        if isinstance(value, Section):
            return stable_dict(value, ignore)
        return list(value) if isinstance(value, tuple) else value

    name = type(section).__name__
    first = _FIRST.get(name, "").split()
    stable: dict[str, Any] = {} if name in _WITHOUT_KIND else {"kind": name.lower()}
    for field in fields(section):
        value = plain(getattr(section, field.name))
        if not ignore(field.name) and (field.name in first or value != plain(_default(field))):
            stable[field.name] = value
    return stable


def _default(field: Field) -> object:
    return field.default if field.default_factory is MISSING else field.default_factory()
