"""The test plan. A point counts only from a case in which the RTL matched the golden model.

Those of beats are read from the spikes and weights that were compared, and those of ports from
what the harness saw.
"""

from collections import Counter
from collections.abc import Callable

import numpy as np

from eventsim.model.weights import weight_formats
from eventsim.params.amplitude import Amplitude
from eventsim.params.ecg import SAMPLE_BITS
from eventsim.params.families import LAST_TICK, MAX_COUNT, Families
from eventsim.params.family_words import FAMILY_WORDS, patient_words
from eventsim.params.formats import Layer, Stage
from eventsim.params.layers import MAX_WEIGHT_BITS
from eventsim.params.network import MAX_SYNAPSES, MAX_TICKS, Parameters
from eventsim.params.template import Template
from eventsim.spikes.monitor import SPIKES, WEIGHT_UPDATES
from hdl.registers.definition import FAMILY
from sim_tb.checks.cases.scenario import Scenario, Shown
from sim_tb.expected.findings import Findings
from sim_tb.expected.script import COVER_POINTS, Read, Write

#: Of networks whose output neurons fired, so that every layer had work.
_NETWORKS: dict[str, Callable[[Parameters], bool]] = {
    "amplitude_front_end": lambda p: isinstance(p.front_end, Amplitude),
    "template_front_end": lambda p: isinstance(p.front_end, Template),
    "adaptive_front_end": lambda p: isinstance(p.front_end, Families),
    "no_hidden_layer": lambda p: not p.hidden.neurons and p.gaussian is None,
    "gaussian_to_output": lambda p: not p.hidden.neurons and p.gaussian is not None,
    "poisson_cells": lambda p: p.encoder.process == "poisson",
    "regular_cells": lambda p: p.encoder.process == "regular",
    "gaussian_layer": lambda p: p.gaussian is not None,
    "no_gaussian_layer": lambda p: p.gaussian is None,
    "leak": lambda p: p.hidden.neurons > 0 and p.hidden.neuron.tau_ticks is not None,
    "no_leak": lambda p: p.hidden.neurons > 0 and p.hidden.neuron.tau_ticks is None,
    "reset_to_rest": lambda p: p.hidden.neurons > 0 and p.hidden.neuron.reset == "rest",
    "reset_by_subtraction": lambda p: p.hidden.neurons > 0 and p.hidden.neuron.reset == "subtract",
    "forgetting": lambda p: p.hidden.neurons > 0 and p.hidden.stdp.forgetting_shift is not None,
    "one_neuron": lambda p: p.hidden.neurons == 1,
    "one_class": lambda p: p.output.classes == 1,
    "one_tick": lambda p: p.ticks == 1,
    "odd_sizes": lambda p: all(n & n - 1 for n in (p.core.inputs, p.hidden.neurons, p.ticks)),
    "narrowest_weights": lambda p: p.hidden.neurons > 0 and p.hidden.neuron.weight_bits == 1,
    "widest_weights": lambda p: (
        p.hidden.neurons > 0 and p.hidden.neuron.weight_bits == MAX_WEIGHT_BITS
    ),
    "most_ticks": lambda p: p.ticks == MAX_TICKS,
    "most_synapses": lambda p: p.core.synapses > 0.99 * MAX_SYNAPSES,
}
_FAMILIES = (
    *("family_founded", "family_replaced", "family_joined", "normal_family_changes"),
    *("beat_not_learnt", "label_asked_for", "family_named", "named_family_fires"),
    *("members_at_ceiling", "slope_saturates", "spike_at_first_tick", "spike_at_last_tick"),
    "families_bypassed",
)
_PORTS = (
    *COVER_POINTS,
    *(f"reset_in_{stage.name.lower()}" for stage in Stage),
    "half_written_hidden",
    "half_written_output",
)


def points_hit(scenario: Scenario, findings: Findings) -> Counter[str]:
    """Every point of the plan, with how often this case came to it."""
    params, steps = scenario.params, scenario.script.steps
    lively = any(shown.beat.counts[SPIKES, Layer.OUTPUT] for shown in scenario.shown)
    hits = Counter({name: int(lively and holds(params)) for name, holds in _NETWORKS.items()})
    for shown in scenario.shown:
        for points in (_of_spikes, _of_learning, _of_families):
            hits.update({name: int(hit) for name, hit in points(params, shown).items()})
    hits.update({name: findings.cover_hits[name] for name in _PORTS})
    for kind in (Read, Write):
        refused = sum(isinstance(step, kind) and step.refused for step in steps)
        hits[f"{kind.__name__.lower()}_refused"] = refused
    hits["counter_overflow"] = sum(
        bool(shown.beat.counts.sum(axis=1).min() >> scenario.script.counter_bits)
        for shown in scenario.shown
    )
    return hits


def _spikes(shown: Shown, layer: Layer) -> np.ndarray:
    """Rows of (tick, neuron)."""
    trace = np.asarray(shown.beat.trace)
    return trace[trace[:, 1] == layer][:, [0, 2]].astype(np.int64)


def _of_spikes(params: Parameters, shown: Shown) -> dict[str, bool]:
    beat, counts = shown.beat, shown.beat.counts[SPIKES]
    inputs = _spikes(shown, Layer.GAUSSIAN if params.gaussian else Layer.ENCODER)
    fired, inhibiting = _spikes(shown, Layer.HIDDEN), _spikes(shown, Layer.INHIBITORY)
    votes = np.bincount(_spikes(shown, Layer.OUTPUT)[:, 1], minlength=params.output.classes)
    twins = (shown.before.output[:, beat.winner] == shown.before.output.T).all(axis=1)
    return {
        "samples_in": not shown.bypass and counts[Layer.ENCODER] > 0,
        "levels_in": shown.bypass and counts[Layer.ENCODER] > 0,
        "no_spikes": not counts.any(),
        "every_cell_every_tick": counts[Layer.ENCODER]
        == params.cells * params.ticks
        > params.cells,
        "full_input_queue": (np.bincount(inputs[:, 0]) == params.cells).any(),
        "full_output_queue": (np.bincount(fired[:, 0]) == params.core.all_neurons).any(),
        "potential_at_ceiling": _overfills(params, shown, inputs),
        "potential_at_floor": _overdraws(params, shown, inhibiting),
        "dropout": beat.stage == Stage.STDP and 0 < len(inhibiting) < len(fired),
        "tied_outputs": votes.any() and twins.sum() > 1,
        "potential_breaks_tie": votes.any() and beat.winner != votes.argmax(),
    }


def _overfills(params: Parameters, shown: Shown, inputs: np.ndarray) -> bool:
    """One tick brings a neuron twice its threshold, more than it can keep after a spike."""
    neuron = params.hidden.neuron
    if not params.hidden.neurons or neuron.reset != "subtract" or shown.beat.stage == Stage.STDP:
        return False
    sums = np.zeros((params.ticks, params.core.windows, params.hidden.neurons), np.int64)
    efficacies = shown.before.hidden[inputs[:, 1]] >> neuron.fraction_bits
    np.add.at(sums, (inputs[:, 0], inputs[:, 1] // params.core.inputs), efficacies)
    return bool((sums >= 2 * neuron.threshold).any())


def _overdraws(params: Parameters, shown: Shown, inhibiting: np.ndarray) -> bool:
    """The first inhibitory spike, whose weights have not yet learnt, outweighs any potential."""
    if not len(inhibiting):
        return False
    hidden, source = params.hidden, inhibiting[inhibiting[:, 0].argmin(), 1]
    weights = np.delete(shown.before.inhibitory[source], source % hidden.neurons)
    efficacies = weights >> hidden.neuron.fraction_bits << hidden.inhibition.strength_shift
    return bool((efficacies >= 2 * hidden.neuron.threshold).any())


def _of_families(params: Parameters, shown: Shown) -> dict[str, bool]:
    known, beat = shown.families, shown.beat
    if known is None or not isinstance(params.front_end, Families):
        return dict.fromkeys(_FAMILIES, False)
    family, leads = FAMILY.unpack(beat.family), LAST_TICK - _spikes(shown, Layer.LATENCY)[:, 0]
    patient = dict(zip(patient_words(params.front_end), known.patient, strict=True))
    words = dict(zip(FAMILY_WORDS, known.statistics[:, family["neuron"]], strict=True))
    is_old, steps = not family["is_new"], np.abs(np.diff(beat.words[1:]))
    points = {
        "family_founded": family["is_new"] and not words["members"],
        "family_replaced": family["is_new"] and words["members"] > 0,
        "family_joined": is_old,
        "normal_family_changes": family["is_normal"] and family["neuron"] != patient["normal"],
        "beat_not_learnt": not beat.counts[WEIGHT_UPDATES, Layer.FAMILY],
        "label_asked_for": family["asks"],
        "family_named": patient["label"] > 0,
        "named_family_fires": is_old and not family["is_normal"] and words["name"] > 0,
        "members_at_ceiling": is_old and words["members"] == MAX_COUNT,
        "slope_saturates": steps.max() >> SAMPLE_BITS - 1 > 0,
        "spike_at_first_tick": (leads == LAST_TICK).any(),
        "spike_at_last_tick": (leads == 0).any(),
    }
    hits = {name: not shown.bypass and points[name] for name in _FAMILIES[:-1]}
    return hits | {_FAMILIES[-1]: shown.bypass}


def _of_learning(params: Parameters, shown: Shown) -> dict[str, bool]:
    beat, points = shown.beat, {}
    for name, form in weight_formats(params).items():
        before, after = getattr(shown.before, name), getattr(shown.after, name)
        points[f"{name}_reaches_zero"] = ((before > after) & (after == 0)).any()
        points[f"{name}_reaches_top"] = ((before < after) & (after == form.greatest)).any()
    taught = beat.counts[WEIGHT_UPDATES, Layer.OUTPUT] // params.output_inputs
    rewards, right = beat.stage == Stage.REWARD, beat.label == beat.winner
    return points | {
        "winner_rewarded": taught == 1 and right,
        "winner_punished": taught == 1 and not right,
        "rivals_taught": taught == 2,
        "clear_lead_teaches_nothing": rewards and right and not taught,
        "unknown_label_teaches_nothing": rewards and beat.label >= params.output.classes,
    }
