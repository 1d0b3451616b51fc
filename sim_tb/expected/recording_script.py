"""The script that shows a recording's beats in inference, and then in each learning stage."""

import numpy as np

from eventsim.model.model import Model
from eventsim.params.formats import Stage
from eventsim.params.network import Parameters
from eventsim.spikes.network import Control
from sim_tb.expected.script import Script
from sim_tb.expected.script_writer import ScriptWriter
from sim_tb.expected.stimulus import Stimulus

_WRONG_LABEL_EVERY = 3


def recording_script(
    model: Model, stimulus: Stimulus, learn: bool, *, loads: bool = False, in_full: bool = True
) -> Script:
    """Unless it `loads` the weights they are only read, which checks those in the Verilog.

    `in_full` is as for `ScriptWriter.show`.
    """
    writer = ScriptWriter(model.params, model.weights)
    writer.check_identity()
    if loads:
        writer.load_weights(model.weights)
    writer.check_weights()
    writer.check_families()
    writer.load_families(model.families)
    writer.show(stimulus.words, in_full=in_full)
    writer.check_weights()
    writer.check_families()
    stages = [stage for stage in stages_of(model.params).values() if stage != Stage.INFER]
    labels = _provoking(stimulus.labels, model.params.output.classes)
    for stage in stages if learn else []:
        writer.restart()
        writer.load_families(model.families)
        # Unlike values, so that no field of a register can stand in for another.
        writer.control(Control(stage, 0xACE1 + stage, 0x5EED, reward_slowdown=1, punish_slowdown=2))
        writer.show(stimulus.words, labels, in_full=in_full)
        if not in_full:
            writer.check_weights()
            writer.check_families()
    return writer.script


def stages_of(params: Parameters) -> dict[str, Stage]:
    """By name, those that the network has."""
    lacks = {Stage.GAIN: not params.gaussian, Stage.STDP: not params.hidden.neurons}
    return {stage.name.lower(): stage for stage in Stage if not lacks.get(stage)}


def _provoking(labels: np.ndarray, classes: int) -> np.ndarray:
    """A trained model is seldom wrong, so some labels are made up to make sure that it learns."""
    labels = labels.copy()
    made_up = labels[::_WRONG_LABEL_EVERY]
    made_up[:] = (1 + np.arange(len(made_up))) % classes
    return labels
