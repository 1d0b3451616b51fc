"""Fitting a message's advice to the command that shows it.

The readers advise options of `classify`. A command that reads a whole folder has few of them.
"""

import re
from collections.abc import Container

_OF_A_RECORDING = re.compile(r"--(lead|fs|unit|gain|labels)\b")
_INSTEAD = "This command takes a record as its own files describe it: mend them, or leave it out."
_OTHER_SIMULATOR = re.compile(r", or simulate with (Icarus|Verilator)")


def fitted(message: str, options: Container[str]) -> str:
    """With no advice to give an option that is not among the command's `options`."""
    if "sim" not in options:
        message = _OTHER_SIMULATOR.sub("", message)
    cause, *remedies = re.split(r"(?<=\.) (?=[A-Z])", message)
    kept = [
        remedy
        for remedy in remedies
        if all(name in options for name in _OF_A_RECORDING.findall(remedy))
    ]
    return " ".join([cause, *kept, *([] if kept == remedies else [_INSTEAD])])
