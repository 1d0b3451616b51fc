"""The logarithms by which the front ends take ratios without dividing."""

from eventsim.jit import rule
from eventsim.params.template import LOG_FRACTION


@rule
def magnitude(value: int) -> int:
    """In ones' complement, which needs no carry."""
    return ~value if value < 0 else value


@rule
def log(value: int) -> int:
    """16·log2 of a magnitude, straight between powers of two. Zero counts as one."""
    size, octaves = max(magnitude(value), 1), 0
    for step in (8, 4, 2, 1):
        octaves += step * (size >> (octaves + step) != 0)
    return ((octaves - 1) << LOG_FRACTION) + (size << LOG_FRACTION >> octaves)
