"""A trained network and real beats for it."""

import argparse
from typing import NamedTuple

import numpy as np

from eventsim import EventsimError, Parameters, open_recording, train
from eventsim.beats.record import encode_record
from eventsim.model.weights import Weights, initial_weights
from eventsim.params.ecg import CHIP_RATE_HZ, TRAINING_S
from eventsim.params.formats import Stage
from eventsim.spikes.network import Control

BEATS = 1000
INFERENCE = Control(Stage.INFER, key=1)
STDP = Control(Stage.STDP, key=1, dropout_key=12345)


class Workload(NamedTuple):
    params: Parameters
    levels: np.ndarray
    trained: Weights
    #: As they are when STDP starts: trained gains, and random weights.
    untrained: Weights


def from_command_line(description: str | None) -> Workload:
    """The `paper` network trained for a record, and the record's first test beats."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("record", nargs="?", default="mitdb/208")
    record = parser.parse_args().record
    try:
        model = train(record, profile="paper")
    except EventsimError as error:
        parser.error(str(error))
    beats = encode_record(open_recording(record), model.params, "annotated")
    levels = beats.levels[beats.peaks >= TRAINING_S * CHIP_RATE_HZ][:BEATS]
    untrained = initial_weights(model.params, 0)._replace(beta=model.weights.beta)
    return Workload(model.params, levels, model.weights, untrained)
