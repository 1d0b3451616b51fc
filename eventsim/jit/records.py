"""Named state for kernels, as NumPy records.

A kernel cannot take an instance of a class, but it reads and writes a record's fields as
attributes. So a class with annotations describes the record, both to NumPy and to a type checker.
"""

from collections.abc import Iterable, Mapping
from typing import get_type_hints

import numpy as np


def integer_fields(names: Iterable[str]) -> np.dtype:
    return np.dtype([(name, np.int64) for name in names])


def fields_of(description: type) -> np.dtype:
    """Every field has 64 bits, and all but a `float` are integers."""
    hints = get_type_hints(description).items()
    return np.dtype([(name, np.float64 if hint is float else np.int64) for name, hint in hints])


def record_of(values: Mapping[str, object]) -> np.ndarray:
    """An array of one record, which holds those of `values` that are integers."""
    numbers = {name: value for name, value in values.items() if isinstance(value, int)}
    return np.array([tuple(numbers.values())], integer_fields(numbers))
