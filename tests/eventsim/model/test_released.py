"""Model files as releases wrote them. They must open, and predict the same, for good."""

import json
from pathlib import Path

import pytest

import eventsim

RELEASED = Path(__file__).with_name("released")


@pytest.mark.parametrize("file", sorted(RELEASED.glob("v*.json")), ids=lambda file: file.stem)
def test_a_released_model_opens_whole_and_predicts_as_it_did(file):
    model, stored = eventsim.load_model(file), json.loads(file.read_text())
    assert model.training == stored["training"]
    assert model.weights.hidden.tolist() == stored["weights"]["hidden"]
    assert model.weights.output.tolist() == stored["weights"]["output"]
    assert (model.families.to_dict() if model.families else {}) == stored.get("families", {})

    recording = eventsim.open_recording(RELEASED / "synthetic-uv.npy", fs=360, unit="uV")
    result = eventsim.classify(recording, model)
    found = {"labels": "".join(result.labels), "events": result.events.sum(axis=0).tolist()}
    assert found == json.loads(file.with_suffix(".expected").read_text())
