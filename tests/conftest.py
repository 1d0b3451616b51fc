import pytest
from hypothesis import settings

from tests.needs import need_folder, need_program

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def mitdb():
    return need_folder("EVENTSIM_DATA", "mitdb")


@pytest.fixture(scope="session")
def svdb():
    return need_folder("EVENTSIM_DATA", "svdb")


@pytest.fixture(scope="session")
def nstdb():
    return need_folder("EVENTSIM_DATA", "nstdb")


@pytest.fixture(scope="session")
def inputs():
    return need_folder("EVENTSIM_INPUTS")


@pytest.fixture
def icarus():
    need_program("iverilog")
    return "icarus"


@pytest.fixture(scope="session")
def mixed_pool():
    for name in ("mitdb", "svdb", "vfdb", "cpsc2021", "cinc2017", "nstdb"):
        need_folder("EVENTSIM_DATA", name)
    return "mixed"


@pytest.fixture(scope="session")
def liberty():
    return need_folder("EVENTSIM_DATA", "sg13g2")


@pytest.fixture(scope="session")
def library(liberty):
    from hdl.asic.library.files import find_files
    from hdl.asic.library.sg13g2 import read_library

    return read_library(find_files(liberty))
