"""The records that the steps hand to each other, beside the patient's and the families' words."""

from typing import Protocol


class Beat:
    #: The sum of the shape's magnitudes.
    size: int
    #: The logarithms of the steepest slopes on either side of the QRS complex.
    peak_before: int
    peak_after: int
    rr: int
    fast: bool
    premature: bool
    in_run: bool
    #: Its timing and width are those of a normal beat, so the normal family may learn from it.
    calm: bool
    #: Its family learns from it, by 2^-shift of the way.
    teaches: bool
    shift: int
    #: The normal family is new.
    warming_up: bool


class Measures(Protocol):
    """A whole number for each name in `eventsim.params.measures.MEASURES`."""

    def __getattr__(self, name: str) -> int: ...

    def __setattr__(self, name: str, value: int) -> None: ...
