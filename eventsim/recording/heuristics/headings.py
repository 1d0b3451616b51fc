"""What the name of a signal, a column or a variable says."""

import re

from eventsim.recording.heuristics.units import parse_unit

_SAYS_ECG = re.compile(r"e[ck]g|ele[ck]tro[ck]ardio")
_SAYS_LEAD = re.compile(r"lead|ableitung|d[ée]rivation|deriva[cz]i")
_STANDARD_LEAD = re.compile(
    r"(ml|d)?(i{1,3})|d[123]|av[rlf]|v[1-9]?|mv[1-9]|mcl[1-6]?|c[mcs][1-6]|v[xyz]"
)
_SIDE_CHANNEL = re.compile(
    r"\b(hr|rr|bpm|rate|status|quality|off|marker|events?|labels?"
    r"|resp\w*|acc\w*|temp\w*|index)\d*\b"
)
#: Other things that are recorded beside an ECG, and the electrodes of an EEG.
_OTHER_SIGNAL = re.compile(
    r"\b(e[emo]g|ppg|pleth|bvp|pulse|s[pa][o0]2|abp|art|bp|cvp|pap|pressure|eda|gsr|pcg|co2|flow"
    r"|airflow|snore|gyro?|noise|fp[12z]|af[3478z]|f[3478z]|[cpo]z|t[3-8]|p[3478]|o[12]"
    r"|c[34] [am][12]|ir|infrared|red|green|respiration|breath\w*)\d*\b"
)
SECONDS_PER_UNIT = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sekunden"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "μs", "usec", "micros", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanos", "nanoseconds"), 1e-9),
    **dict.fromkeys(("min", "minutes"), 60.0),
}
_UNIT_KEYS = {"unit", "units", "unitname", "einheit", "unité", "unidad", "unità"}
_TIME = re.compile(r"time|stamp|elapsed|zeit|\b(t|ts|date|clock|epoch|temps|tiempo|tempo|tijd)\b")
_COUNTER = re.compile(r"(sample|row)s? ?(no|nr|num|number|index|idx|id)?|index|idx|n|no|nr|id")
_RATE = re.compile(r"(.* )?(fs|sr|s ?rate|sfreq|hz|sampl\w* ?(rate|freq)\w*)( .*)?|rate|freq\w*")
_PLAIN_WORD = re.compile(
    r"(e[ck]g|lead|ableitung|ch|channel|signal|value|voltage|amplitude|data|raw|filtered|sample"
    r"|ml|av[rlf]|v|)(i{0,3}|\d{0,2})"
)
_SIGNAL_WORD = re.compile(
    r"(mcl|mv|c[mcs]|d|col|column|in|ain|a|adc|e[emox]g|ppg|sp[o0])\d{0,2}|d?i{1,3}|v?[xyz]|[lr][al]"
    r"|e[ck]g(bit|\d{3}[a-z])|pleth|abp|bp|eda|gsr|chest|limb|clean|cal|heart|d[ée]rivation"
)
#: rdsamp can count time in samples, and gives their rounded length as the unit.
_SAMPLE_INTERVAL = re.compile(r"(0\.0{2,4}[1-9]\d{0,9}|0\.01\d{0,9}) sec")
_OTHER_RATE = re.compile(r"filt|pass|notch|mains|band|cut|heart|line|pulse")
_WORD_OR_UNIT = re.compile(r"\b[muμ] v\b|(micro|milli|nano)[ _]volts?|[^\W_]+", re.I)
#: What stands before the V of an amplifier's range, as in `ECG (±5 V)` or `ECG 3.3 V`.
_RANGE = re.compile(r"(±|\+/?-|range\W{0,3}|[(\[]|\d ?(-|to) ?|\d[.,])\d[\d.,]* ?$", re.I)


def words(heading: str) -> list[str]:
    return re.findall(r"[^\W_]+", heading.casefold())


def spaced(name: str) -> str:
    return " ".join(words(name))


def split_humps(name: str) -> str:
    """`samplingFrequency` as words, but `mV` and `aVR` as they are."""
    return re.sub(r"(?<=[a-z]{2})(?<!_mc)(?<!\bmc)(?=[A-Z])", " ", name)


def bare_lead(name: str) -> str:
    """`ECG Lead II` and `ii` are the same lead."""
    return re.sub(r"e[ck]g|lead|ableitung| ", "", spaced(name))


def is_side_channel(name: str) -> bool:
    return bool(_SIDE_CHANNEL.search(spaced(name)))


def says_ecg(name: str) -> bool:
    return bool(_SAYS_ECG.search(spaced(name)))


def names_other_signal(key: str) -> bool:
    """Whether a key such as `ppg_rate` is about a signal that is no ECG."""
    return is_other_signal(re.sub(r"\brate\b", "", spaced(key)))


def is_other_signal(name: str) -> bool:
    """Whether it is named as something that is no ECG."""
    spellings = spaced(name), spaced(split_humps(name))
    other = any(map(_OTHER_SIGNAL.search, spellings)) and not says_ecg(name)
    return other or is_side_channel(name)


def is_ecg(name: str) -> bool:
    lead = _SAYS_LEAD.search(spaced(name)) or _STANDARD_LEAD.fullmatch(bare_lead(name))
    return bool(lead or says_ecg(name)) and not is_other_signal(name)


def is_neutral(name: str) -> bool:
    """Whether a name such as `signal 0` or `value` leaves open what was recorded."""
    return all(_PLAIN_WORD.fullmatch(word) or parse_unit(word) for word in words(name))


def is_rate(key: str) -> bool:
    """Whether a key or a variable holds the sampling rate."""
    key = spaced(split_humps(key))
    return bool(_RATE.fullmatch(key)) and not _OTHER_RATE.search(key)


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
    return bool(words(heading)) and (is_neutral(heading) or is_counter(heading))


def is_impersonal(name: str) -> bool:
    """Whether a column's name may be shown. A title row can pass for the headings."""
    known = (
        _PLAIN_WORD.fullmatch(w) or _SIGNAL_WORD.fullmatch(w) or is_other_signal(w)
        for w in words(name)
    )
    return all(known) and sum(word.isdigit() for word in words(name)) < 2


def name_and_unit(heading: str) -> tuple[str, str | None]:
    """`ecg [uV]` is ecg in µV, and `MLII_mV` is MLII in mV."""
    for word in reversed(list(_WORD_OR_UNIT.finditer(heading))):
        if _RANGE.search(heading[max(word.start() - 24, 0) : word.start()]):
            continue
        unit = parse_unit(re.sub("[ _]", "", word[0]))
        name = heading[: word.start()].rstrip(" _-/([{,").removesuffix(" in")
        # A V that is not set off as a unit is a chest lead.
        if unit and (unit != "V" or name.casefold() not in ("", "lead") or len(word[0]) > 1):
            return name, unit
    return heading, None


def names_a_column(heading: str) -> bool:
    return is_time(heading) or is_ecg(heading) or is_familiar(heading)
