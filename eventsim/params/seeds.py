"""The seeds of random weights, samples and orders."""

from eventsim.errors import EventsimError

MAX_SEED = 2**32 - 1


def check_seed(seed: int) -> None:
    if type(seed) is not int or not 0 <= seed <= MAX_SEED:
        raise EventsimError(f"The seed is {seed!r}. Give a whole number from 0 to {MAX_SEED}.")
