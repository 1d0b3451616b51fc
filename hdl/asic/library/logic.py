"""Liberty's Boolean expressions, such as a pin's `function` or a table's `when`."""

import operator
import re
from collections.abc import Callable, Sequence

import numpy as np

_NAME = r"[A-Za-z_]\w*"
#: From the loosest to the tightest. Two terms side by side are an AND as well.
_LEVELS: list[tuple[set[str], Callable[[np.ndarray, np.ndarray], np.ndarray]]] = [
    ({"+", "|"}, operator.or_),
    ({"*", "&"}, operator.and_),
    ({"^"}, operator.xor),
]
_END = ""


def variables(expression: str) -> list[str]:
    return list(dict.fromkeys(re.findall(_NAME, expression)))


def truth_table(expression: str, pins: Sequence[str]) -> np.ndarray:
    """Its value in each state of `pins`, of which the first is bit 0. May raise ValueError."""
    states = np.arange(1 << len(pins))
    values = {pin: states >> bit & 1 == 1 for bit, pin in enumerate(pins)}
    values |= {"0": states < 0, "1": states >= 0}
    tokens = [_END, *reversed(re.findall(rf"{_NAME}|\S", expression))]
    malformed = ValueError(f"the expression {expression!r} cannot be read")

    def term() -> np.ndarray:
        token = tokens.pop()
        if token == "!":
            return ~term()
        value = binary(0) if token == "(" else values.get(token)
        if value is None or (token == "(" and tokens.pop() != ")"):
            raise malformed
        while tokens[-1] == "'":
            tokens.pop()
            value = ~value
        return value

    def binary(level: int) -> np.ndarray:
        if level == len(_LEVELS):
            return term()
        marks, combine = _LEVELS[level]
        value = binary(level + 1)
        while tokens[-1] in marks or ("*" in marks and tokens[-1] in {"(", "!", *values}):
            if tokens[-1] in marks:
                tokens.pop()
            value = combine(value, binary(level + 1))
        return value

    table = binary(0)
    if tokens != [_END]:
        raise malformed
    return table
