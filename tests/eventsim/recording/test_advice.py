"""No message advises an option that would be refused, or that has been given."""

import re
import warnings
from itertools import product

import numpy as np
import pytest

from eventsim.errors import EventsimError
from eventsim.recording import open_recording

LAYOUTS = {
    "counts": ("", None, lambda v: np.rint(v * 200 + 1024)),
    "other counts": ("", None, lambda v: np.rint(v * 900)),
    "no unit": ("t,ecg\n", 1 / 360, lambda v: v),
    "wrong unit": ("t,ecg_V\n", 1 / 360, lambda v: v),
    "times without a unit": ("t,ecg_mV\n", 2.5, lambda v: v),
    "too slow": ("time_s,ecg_mV\n", 1 / 50, lambda v: v),
    "too fast": ("time_s,ecg_mV\n", 1 / 44_100, lambda v: v),
}
VALUES = {"fs": 360, "unit": "mV", "gain": 200, "lead": "0"}


def said(path, options):
    """The warnings and the error, and the error alone."""
    error = ""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            open_recording(path, **options)
        except EventsimError as refusal:
            error = str(refusal)
    return [*(str(warning.message) for warning in caught), error], error


@pytest.mark.parametrize("layout", LAYOUTS)
def test_advice_can_be_followed(write, table, ecg, layout):
    headings, step, scale = LAYOUTS[layout]
    times = [np.arange(len(ecg)) * step] if step else []
    path = write(headings + table(*times, scale(ecg)))
    # The rate that the user would give is the true one.
    values = VALUES | ({"fs": 1 / step} if "too" in layout else {})
    advised = 0
    for chosen in product([False, True], repeat=len(values)):
        options = {name: values[name] for name, use in zip(values, chosen, strict=True) if use}
        for message in said(path, options)[0]:
            remedy = message.partition(". ")[2]
            for name in re.findall(r"--(\w+)", remedy):
                advised += 1
                assert name not in options, message
                error = said(path, options | {name: values[name]})[1]
                assert f"--{name} is" not in error and "is outside" not in error, message
    assert bool(advised) == ("too" not in layout)
