"""Choosing a lead: the one asked for, or by the signals' names, or by their samples."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.channel import Channel, Request, printable, warn
from eventsim.recording.heuristics import content, headings

_MOST_UNNAMED = 64
#: Of signals about as like an ECG as the best, the first is used.
_NEAR_THE_BEST = 0.8
#: Enough to tell a counter by, while the rate is still to be asked for.
_STAND_IN_RATE_HZ = 1000


class Candidate(NamedTuple):
    #: What messages and results call it.
    name: str
    #: Opens at least its first half minute.
    peek: Callable[[], Channel]
    #: The file's own words for it, if they differ. `--lead` takes them, but nothing shows them.
    aliases: tuple[str, ...] = ()

    @property
    def own_name(self) -> str:
        return self.aliases[0] if self.aliases else self.name


def choose_lead(
    candidates: Sequence[Candidate], request: Request, file_name: str, *, declared: bool = False
) -> int:
    """The position of the lead. `declared` means that a header lists signals and nothing else."""
    if not candidates:
        raise EventsimError(f"{file_name} holds no signal. Name a file with an ECG in it.")
    if request.lead is not None:
        return _find(candidates, request.lead, file_name)
    if len(candidates) == 1:
        _check_lone(candidates[0], request.fs, file_name, declared)
        return 0
    named = _named_as_ecg(candidates)
    index = named[0] if named and declared else _first_live(candidates, named, file_name)
    if index is not None:
        return index
    if len(candidates) > _MOST_UNNAMED:
        raise EventsimError(
            f"{file_name} has {len(candidates)} signals and none is named like an ECG lead. Choose "
            "one with --lead. If each row is a beat already cut out, use the whole recording."
        )
    return _choose_unnamed(candidates, request, file_name, declared)


def _named_as_ecg(candidates: Sequence[Candidate]) -> list[int]:
    """MLII, then II, then the rest in their order."""
    bare = [headings.bare_lead(each.name) for each in candidates]
    named = [index for index, each in enumerate(candidates) if headings.is_ecg(each.name)]
    return sorted(named, key=lambda index: (bare[index] != "mlii", bare[index] != "ii"))


def _first_live(candidates: Sequence[Candidate], named: list[int], file_name: str) -> int | None:
    """Of columns named like leads. `i` may head the row numbers, and `ecg_gain` a constant."""
    flat = []
    for index in named:
        values = _excerpt(candidates[index].peek(), None)[0]
        if content.is_constant(values):
            flat += [index] * headings.says_ecg(candidates[index].own_name)
        elif not (content.counts(values) or content.is_digital(values)):
            if flat:
                warn(
                    f"{printable(candidates[flat[0]].name)} of {file_name} is flat, "
                    f"so {printable(candidates[index].name)} is used."
                )
            return index
    return flat[0] if flat else None


def _excerpt(channel: Channel, fs: float | None) -> tuple[np.ndarray, float | None]:
    """Samples to judge a signal by, and their rate if it is a usable one."""
    rate_hz = fs or channel.rate_hz
    usable = rate_hz if rate_hz and limits.is_ecg_rate(rate_hz) else None
    return content.excerpt(channel, usable or _STAND_IN_RATE_HZ), usable


def _check_lone(candidate: Candidate, fs: float | None, file_name: str, declared: bool) -> None:
    """A poor ECG must still be read, so only an unnamed counter is refused."""
    if declared and headings.is_ecg(candidate.name):
        return
    values, rate_hz = _excerpt(candidate.peek(), fs)
    named = headings.says_ecg(candidate.own_name)
    if content.counts(values) and not named:
        raise EventsimError(
            f"The only signal of {file_name} is a counter or a clock, and no ECG. "
            "Export the recording again with its ECG."
        )
    unknown = declared and not headings.is_neutral(candidate.name)
    if unknown or headings.is_other_signal(candidate.own_name):
        doubt = f", {printable(candidate.name)}, is not named like an ECG lead"
    elif content.counts(values) or content.is_digital(values):
        doubt = " looks like a counter or a digital input"
    elif not named and rate_hz and content.is_unlike_ecg(values, rate_hz):
        doubt = " does not look like an ECG"
    else:
        return
    warn(
        f"The only signal of {file_name}{doubt}. "
        "If it is no ECG, its beats and classes mean nothing."
    )


def _choose_unnamed(
    candidates: Sequence[Candidate], request: Request, file_name: str, declared: bool
) -> int:
    others = [headings.is_other_signal(each.own_name) for each in candidates]
    open_to_doubt = [index for index, other in enumerate(others) if not other]
    if declared and not open_to_doubt:
        index, why = 0, "the first"
    else:
        tried = open_to_doubt or range(len(candidates))
        scores = {index: _likeness(candidates[index], request.fs) for index in tried}
        best = max(scores.values())
        if best < content.LEAST_LIKENESS:
            raise EventsimError(
                f"No signal of {file_name} is named like an ECG lead or looks like one. If one of "
                f"{_listed(candidates)} is an ECG, choose it with --lead."
            )
        index = next(at for at, score in scores.items() if score >= _NEAR_THE_BEST * best)
        why = "the most like an ECG"
    warn(
        f"No signal of {file_name} is named like an ECG lead, so "
        f"{printable(candidates[index].name)}, {why}, is used. "
        f"Choose another of {_listed(candidates)} with --lead."
    )
    return index


def _likeness(candidate: Candidate, fs: float | None) -> float:
    try:
        channel = candidate.peek()
    except EventsimError:  # One broken signal must not keep the others from being read.
        return 0.0
    values, rate_hz = _excerpt(channel, fs)
    kinds = (content.is_constant, content.counts, content.is_digital, content.is_pulse_train)
    if any(is_of_kind(values) for is_of_kind in kinds):
        return 0.0
    # Without a usable rate the signal cannot be judged, and the rate is the fault to report.
    return content.ecg_likeness(values, rate_hz) if rate_hz else content.LEAST_LIKENESS


def _find(candidates: Sequence[Candidate], wanted: str, file_name: str) -> int:
    names = [(each.name, *each.aliases) for each in candidates]
    exact = next((index for index, own in enumerate(names) if wanted in own), None)
    if re.fullmatch(r"[0-9]{1,5}", wanted):
        if int(wanted) < len(candidates):
            if exact not in (None, int(wanted)):
                warn(
                    f"Lead {wanted} is taken as a position, counted from 0. The signal of "
                    f"{file_name} that is named {wanted} is at position {exact}."
                )
            return int(wanted)
    elif exact is None:
        for spelling in (headings.spaced, headings.bare_lead):
            for index, own in enumerate(names):
                if spelling(wanted) and spelling(wanted) in map(spelling, own):
                    return index
    if exact is not None:
        return exact
    raise EventsimError(
        f"{file_name} has no lead {printable(wanted)!r}. "
        f"Give --lead one of {_listed(candidates)}, or its position from 0."
    )


def _listed(candidates: Sequence[Candidate], most: int = 20) -> str:
    shown = ", ".join(printable(each.name, 30) for each in candidates[:most])
    return shown + (", ..." if len(candidates) > most else "")


def under_headings(
    titled: Sequence[tuple[str, Callable[[], Channel]]], request: Request, lone_name: str | None
) -> list[Candidate]:
    """Candidates for columns, whose headings are shown only if they cannot be personal."""
    candidates = []
    uses = Counter(heading for heading, _ in titled)
    for position, (heading, peek) in enumerate(titled):
        name = headings.name_and_unit(heading)[0]
        # `A2 (ECG)` answers to each of its parts.
        parts = [part.strip() for part in re.split(r"[()]", name) if part.strip()]
        aliases = (name, heading, *parts)
        wanted, shared = request.lead or "", uses[heading] > 1 and not headings.is_ecg(name)
        if wanted and not wanted.isdecimal() and wanted.casefold() == name.casefold():
            name = wanted
        elif not name or not headings.is_impersonal(name) or shared:
            hidden = f"signal {position}" + (" (ECG)" if headings.is_ecg(name) else "")
            lone = len(titled) == 1 and not headings.is_other_signal(name)
            name = lone_name or "ECG" if lone else hidden
        candidates.append(Candidate(name, peek, aliases))
    return candidates
