"""What column headings and title rows say."""

import re
from collections.abc import Sequence

from eventsim.recording.inference.leads import is_ecg, is_side_channel
from eventsim.recording.inference.units import parse_unit

SECONDS_PER_UNIT = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sekunden"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "μs", "usec", "micros", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanos", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "minutes"), 60.0),
}
_UNIT_KEYS = {"unit", "units", "einheit", "unité", "unidad", "unità"}
_TIME = re.compile(r"time|stamp|elapsed|zeit|\b(t|ts|date|clock|epoch|temps|tiempo|tempo|tijd)\b")
_COUNTER = re.compile(r"(sample|row)s? ?(no|nr|num|number|index|idx|id)?|index|idx|n|no|nr|id")
_PLAIN_WORD = re.compile(
    r"(e[ck]g|lead|ableitung|ch|channel|signal|value|voltage|amplitude|data|raw|filtered|sample"
    r"|ml|av[rlf]|v|)(i{0,3}|\d{0,2})"
)
_SIGNAL_WORD = re.compile(
    r"(mcl|mv|c[mcs]|d|col|column|in|ain|a|adc|e[emox]g|ppg|sp[o0])\d{0,2}|d?i{1,3}|v?[xyz]|[lr][al]"
    r"|pleth|abp|bp|eda|gsr|chest|limb|clean|cal|heart|d[ée]rivation"
)
#: rdsamp can count time in samples, and gives their rounded length as the unit.
_SAMPLE_INTERVAL = re.compile(r"(0\.0{2,3}[1-9]\d{0,9}|0\.01\d{0,9}) sec")
_NUMBER = r"(?<![\d.])(\d{1,5}(?:[.,]\d+)?)"
_RATE = re.compile(_NUMBER + r"[\s,;\"]{0,4}(?:hz|hertz|sps|samples?/s|ヘルツ|赫兹|гц)")
_NAMED_RATE = re.compile(r"(?:sampl\w{1,3}[ _]?(?:rate|freq)|\bfs\b|abtast)\D{0,24}" + _NUMBER)
_OTHER_RATE = re.compile(r"filt|pass|notch|mains|band|cut|heart")
_NAMED_LEAD = re.compile(
    r"\b(?:lead|ableitung|d[ée]riva\w+)[\s,;:=\"]+(ML)?(I{1,3}|aV[RLF]|V\d)\b", re.I
)


def words(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+", heading.casefold())


def time_unit_s(heading: str) -> float | None:
    if step := _SAMPLE_INTERVAL.search(heading):
        seconds = float(step[1])
        whole_hz = round(1 / seconds)
        return 1 / whole_hz if round(1 / whole_hz, len(step[1]) - 2) == seconds else seconds
    return next((SECONDS_PER_UNIT[w] for w in words(heading) if w in SECONDS_PER_UNIT), None)


def is_time(heading: str) -> bool:
    only_unit = len(words(heading)) == 1 and time_unit_s(heading) is not None
    return only_unit or bool(_TIME.search(" ".join(words(heading))))


def is_counter(heading: str) -> bool:
    return heading == "#" or bool(_COUNTER.fullmatch(" ".join(words(heading))))


def is_unit(cell: str) -> bool:
    """Whether a cell belongs to a row of units under the headings."""
    bare = cell.strip("()[] ").casefold()
    return bool(parse_unit(bare)) or bare in SECONDS_PER_UNIT or "mm:ss" in bare


def is_unit_key(cell: str) -> bool:
    return cell.casefold() in _UNIT_KEYS


def is_familiar(heading: str) -> bool:
    """Whether a heading is made only of words that cannot be a person's name."""
    plain = all(_PLAIN_WORD.fullmatch(word) or parse_unit(word) for word in words(heading))
    return bool(words(heading)) and (plain or is_counter(heading))


def is_impersonal(name: str) -> bool:
    """Whether a column's name may be shown. A title row can pass for the headings."""
    known = (
        _PLAIN_WORD.fullmatch(w) or _SIGNAL_WORD.fullmatch(w) or is_side_channel(w)
        for w in words(name)
    )
    return all(known) and sum(word.isdigit() for word in words(name)) < 2


def name_and_unit(heading: str) -> tuple[str, str | None]:
    """`ecg [uV]` is ecg in µV, and `MLII_mV` is MLII in mV."""
    for word in reversed(list(re.finditer(r"(?i)\b[muμ] v\b|[^\W_]+", heading))):
        unit = parse_unit(word[0].replace(" ", ""))
        name = heading[: word.start()].rstrip(" _-/([{,").removesuffix(" in")
        # A V that is not set off as a unit is a chest lead.
        if unit and (unit != "V" or name.casefold() not in ("", "lead") or len(word[0]) > 1):
            return name, unit
    return heading, None


def stated_rate_hz(titles: Sequence[str]) -> float | None:
    """The sampling rate, if the title rows give exactly one."""
    lines = [line for title in titles if not _OTHER_RATE.search(line := title.casefold())]
    for pattern in (_NAMED_RATE, _RATE):
        rates = {found[1] for line in lines if (found := pattern.search(line))}
        if len(rates) == 1:
            return float(rates.pop().replace(",", "."))
    return None


def stated_unit(titles: Sequence[str]) -> str | None:
    """The unit of a title row such as `Unit,µV`, but not of `Scale,10 mm/mV`."""
    rows = [words(title) for title in titles if not re.search(r"[\d/]", title)]
    units = {parse_unit(word) for row in rows if _UNIT_KEYS.intersection(row) for word in row}
    # Without such a key, a closing V may be an initial.
    units |= {parse_unit(row[-1]) for row in rows if row and row[-1] != "v"}
    units.discard(None)
    return units.pop() if len(units) == 1 else None


def stated_lead(titles: Sequence[str]) -> str | None:
    found = next(filter(None, map(_NAMED_LEAD.search, titles)), None)
    return found and "".join(found.groups("")).upper()


def names_a_column(heading: str) -> bool:
    return is_time(heading) or is_ecg(heading) or is_familiar(heading)
