"""Choosing a lead by its name."""

import re
from collections.abc import Sequence

from eventsim.errors import EventsimError
from eventsim.recording.channel import printable, warn

_SAYS_ECG = re.compile(r"e[ck]g|lead|ableitung|d[ée]rivation|deriva[cz]i")
_STANDARD_LEAD = re.compile(
    r"(ml|d)?(i{1,3})|d[123]|av[rlf]|v[1-9]?|mv[1-9]|mcl[1-6]?|c[mcs][1-6]|v[xyz]"
)
_SIDE_CHANNEL = re.compile(
    r"\b(hr|rr|bpm|rate|status|quality|off|marker|events?|labels?"
    r"|resp\w*|acc\w*|temp\w*|index)\d*\b"
)
_MOST_UNNAMED = 64


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))


def _bare(name: str) -> str:
    """`ECG Lead II` and `ii` are the same lead."""
    return re.sub(r"e[ck]g|lead|ableitung| ", "", _words(name))


def is_side_channel(name: str) -> bool:
    return bool(_SIDE_CHANNEL.search(_words(name)))


def is_ecg(name: str) -> bool:
    named = _SAYS_ECG.search(_words(name)) or _STANDARD_LEAD.fullmatch(_bare(name))
    return bool(named) and not is_side_channel(name)


def choose_lead(names: Sequence[str], wanted: str | None, file_name: str) -> int:
    """The index of the wanted lead, or else of MLII, II or the first that is named like an ECG."""
    if not names:
        raise EventsimError(f"{file_name} holds no signal. Name a file with an ECG in it.")
    if wanted is not None:
        return _find(names, wanted, file_name)
    bare = [_bare(name) for name in names]
    for preferred in ("mlii", "ii"):
        if preferred in bare:
            return bare.index(preferred)
    for index, name in enumerate(names):
        if is_ecg(name):
            return index
    if len(names) == 1:
        return 0
    if len(names) > _MOST_UNNAMED:
        raise EventsimError(
            f"{file_name} has {len(names)} signals and none is named like an ECG lead. Choose one "
            "with --lead. If each row is a beat already cut out, use the whole recording instead."
        )
    first = next((index for index, name in enumerate(names) if not is_side_channel(name)), 0)
    warn(
        f"No signal of {file_name} is named like an ECG lead, so {printable(names[first])} is "
        f"used. Choose another of {_listed(names)} with --lead."
    )
    return first


def _find(names: Sequence[str], wanted: str, file_name: str) -> int:
    for spelling in (str, _words, _bare):
        spelt = [spelling(name) for name in names]
        if spelling(wanted) and spelling(wanted) in spelt:
            return spelt.index(spelling(wanted))
    if wanted.isdecimal() and len(wanted) < 6 and int(wanted) < len(names):
        return int(wanted)
    raise EventsimError(
        f"{file_name} has no lead {printable(wanted)!r}. "
        f"Give --lead one of {_listed(names)}, or its position from 0."
    )


def _listed(names: Sequence[str], most: int = 20) -> str:
    shown = ", ".join(printable(name, 30) for name in names[:most])
    return shown + (", ..." if len(names) > most else "")
