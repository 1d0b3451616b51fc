import pytest

from eventsim.model import model, profile_files
from eventsim.params import profiles
from tests.released.offers import MODELS


@pytest.fixture
def another_default(monkeypatch):
    """A version whose default profile and model are not lean. Gives that model."""
    monkeypatch.setitem(model.SHIPPED_MODELS, "later", MODELS["v1-paper"])
    monkeypatch.setattr(model, "DEFAULT_MODEL", "later")
    later = model.load_model(MODELS["v1-paper"])
    monkeypatch.setitem(profiles.PROFILES, "later", later.params)
    monkeypatch.setattr(profile_files, "DEFAULT_PROFILE", "later")
    return later
