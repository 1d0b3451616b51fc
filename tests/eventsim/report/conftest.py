from dataclasses import replace

import numpy as np
import pytest

from eventsim import classify, synthetic_patient
from eventsim.params.ecg import CLASSES
from tests.reports import Page, start_chromium


@pytest.fixture(scope="session")
def flawless(pool_model):
    """Two minutes whose classes are the reference's, however the network is tuned."""
    result = classify(synthetic_patient(20, 2), pool_model)
    return replace(result, classes=result.reference)


@pytest.fixture(scope="session")
def lasting(flawless):
    """Makes a result of so many hours, with one F beat at nine tenths. Its reads are listed."""

    def make(hours):
        short, reads = flawless.recording, []
        laps = np.arange(round(hours * 3600 / short.duration_s))
        signal = short.read(0, short.length)
        signal += np.random.default_rng(0).normal(0, 0.02, len(signal))

        def read(start, stop):
            reads.append(stop - start)
            return signal.take(np.arange(start, stop) % len(signal))

        classes = np.tile(flawless.classes, len(laps))
        classes[classes == CLASSES.index("F")] = 0
        classes[len(classes) * 9 // 10] = CLASSES.index("F")
        result = replace(
            flawless,
            recording=replace(short, length=short.length * len(laps), read=read, annotations=None),
            samples=np.add.outer(laps * short.length, flawless.samples).ravel(),
            classes=classes,
            peaks="detect",
        )
        return result, reads

    return make


@pytest.fixture(scope="module")
def chromium():
    with start_chromium() as driver:
        yield driver


@pytest.fixture
def show(chromium, tmp_path):
    """Opens a report. Before the next, it must have drawn no complaint, and asked for nothing."""
    path, pages = tmp_path / "report.html", []

    def leave():
        for page in pages:
            assert page.complaints() == []
            assert page.requests() == [path.as_uri()]

    def opened(write, width=1280):
        leave()
        write(path)
        pages[:] = [Page(chromium, path, width)]
        return pages[0]

    yield opened
    leave()
