"""What the product tells a user when it cannot do, or can only partly do, what was asked."""


class EventsimError(Exception):
    """Bad input or a missing tool. The message names the cause and the remedy."""


class EventsimWarning(UserWarning):
    """The job went on, but its result deserves caution."""
