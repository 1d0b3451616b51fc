import numpy as np
import pytest

from eventsim.recording import synthetic_patient


@pytest.fixture(scope="session")
def ecg():
    """Six seconds at 360 Hz, in mV, in steps of 0.005."""
    return np.concatenate(list(synthetic_patient(3, minutes=0.1).chunks()))


@pytest.fixture
def write(tmp_path):
    def write(content, name="ecg.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture(scope="session")
def signal_of():
    """The whole signal, read in chunks that divide no frame or data record evenly."""
    return lambda recording: np.concatenate(list(recording.chunks(997)))


@pytest.fixture(scope="session")
def long_ecg():
    """Twenty seconds of the same."""
    return np.concatenate(list(synthetic_patient(3, minutes=1 / 3).chunks()))


@pytest.fixture(scope="session")
def table():
    """Columns as the rows of a text file."""

    def table(*columns, separator=","):
        rows = zip(*(np.asarray(column).tolist() for column in columns), strict=True)
        return "".join(separator.join(map(str, row)) + "\n" for row in rows)

    return table
