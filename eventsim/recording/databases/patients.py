"""Which records are of one person."""

import re

from eventsim.recording.recording import Recording

_CPSC2021 = re.compile(r"(data_\d+)_\d+")


def patient_of(record: Recording | str) -> str:
    """Of a recording or its name: `data_P` for cpsc2021's `data_P_n`, and otherwise the name."""
    name = record if isinstance(record, str) else record.name
    return numbered[1] if (numbered := _CPSC2021.fullmatch(name)) else name
