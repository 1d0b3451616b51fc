import pytest

from eventsim import EventsimError, Model, profile
from eventsim.cli import main
from eventsim.model import model as models
from eventsim.model.weights import initial_weights
from hdl.host import driver

STREAM = ["stream", "synthetic", "--port", "board", "--seconds", "3"]


@pytest.fixture
def chips_name(monkeypatch, tmp_path, wire):
    """Of the model in the chip on the port "board". Another model becomes the default."""
    name, params = "lean", profile("paper")
    Model(params, initial_weights(params, 0)).save(tmp_path / "later.json")
    monkeypatch.setitem(models.SHIPPED_MODELS, "later", tmp_path / "later.json")
    monkeypatch.setattr(models, "DEFAULT_MODEL", "later")
    monkeypatch.setattr(driver, "open_serial", lambda device, baud: wire)
    return name


def test_stream_picks_the_shipped_model_that_fits_the_chip(chips_name, capsys):
    assert main(STREAM) == 0
    assert "No mismatch" in capsys.readouterr().out


def test_a_named_model_is_not_replaced(chips_name, capsys):
    assert main([*STREAM, "--model", "later"]) == 2
    assert f"parameters of {chips_name}" in " ".join(capsys.readouterr().err.split())


def test_a_chip_that_no_shipped_model_fits_is_refused(chips_name, chip, monkeypatch):
    monkeypatch.delitem(models.SHIPPED_MODELS, chips_name)
    with pytest.raises(EventsimError, match=r"layout is 0x[0-9A-F]{8}.*later.*--model"):
        chip.shipped_model()


def test_the_driver_takes_a_name(chips_name, chip, model):
    chip.load(chips_name)
    assert chip.dump(chips_name).to_json() == model.to_json()
