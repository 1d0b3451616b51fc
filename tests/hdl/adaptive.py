from dataclasses import replace
from functools import cache

from eventsim import Model, classify, profile, synthetic_patient
from eventsim.params.ecg import CHIP_RATE_HZ
from sim_tb.checks.cases.randomizer import Randomizer


@cache
def adaptive_model():
    """Random weights, and the families of ten seconds of the synthetic patient."""
    params = profile("adaptive")
    strip = replace(synthetic_patient(), length=10 * CHIP_RATE_HZ)
    return classify(
        strip, Model(params, Randomizer(0).weights(params)), peaks="detect"
    ).adapted_model
