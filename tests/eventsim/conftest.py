import json
from types import SimpleNamespace

import pytest

from eventsim import train
from eventsim.cli import main
from tests.databases import quick, write_patient


@pytest.fixture(scope="session")
def pool_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pool")
    for seed in (1, 2):
        write_patient(folder, f"p{seed}", seed, minutes=3)
    return folder


@pytest.fixture(scope="session")
def database(tmp_path_factory):
    """Records a, b and c, of six minutes each."""
    folder = tmp_path_factory.mktemp("database")
    for seed, name in enumerate("abc", 10):
        write_patient(folder, name, seed)
    return folder


@pytest.fixture(scope="session", params=["adaptive", "lean", "paper"])
def quick_params(request):
    return quick(request.param)


@pytest.fixture(scope="session")
def pool_model(pool_folder):
    return train(profile=quick("lean"), pool=pool_folder)


@pytest.fixture(scope="session")
def adaptive_model(pool_folder):
    return train(profile="adaptive", pool=pool_folder)


@pytest.fixture(scope="session")
def quick_profile(tmp_path_factory):
    path = tmp_path_factory.mktemp("profile") / "quick.json"
    path.write_text(json.dumps(quick("lean").to_dict()))
    return path


@pytest.fixture
def command(capsys):
    """Run a command line in this process."""

    def run(*words):
        status = main([str(word) for word in words])
        out, err = capsys.readouterr()
        data = json.loads(out) if "--json" in words else None
        return SimpleNamespace(status=status, out=out, err=err, json=data)

    return run
