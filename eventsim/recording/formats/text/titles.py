"""What the rows above a table's headings say."""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from eventsim.recording.heuristics import headings
from eventsim.recording.heuristics.units import parse_unit

_NUMBER = r"(?<![\d.])(\d{1,5}(?:[.,]\d+)?)"
_KILO = r"[\s,;\"]{0,4}(k?)"
_RATE = re.compile(_NUMBER + _KILO + r"(?:hz|hertz|sps|samples?/s|ヘルツ|赫兹|гц)")
#: An amplifier's pass band, as in `ECG (.05 - 150 Hz)`.
_BAND = re.compile(r"[.,]\d{1,3} ?(?:hz)? ?(?:-|to) ?\d{1,5} ?k?hz")
_PER_SAMPLE = re.compile(r"^" + _NUMBER + r" ?(\w{1,12})/sample")
_NAMED_RATE = re.compile(
    r"(?:sampl\w{1,3}[ _]?(?:rate|freq)|\bfs\b|abtast)\D{0,24}" + _NUMBER + _KILO
)
_INTERVAL = re.compile(r"^\W*(?:sampl\w{1,3}[ _]?)?(?:interval|period)\D{0,8}" + _NUMBER + r"(.*)")
_OTHER_RATE = re.compile(r"filt|pass|notch|mains|band|cut|heart")
_NAMED_LEAD = re.compile(
    r"\b(?:lead|ableitung|d[ée]riva\w+)[\s,;:=\"]+(ML)?(I{1,3}|aV[RLF]|V\d)\b", re.I
)
#: A voltage in such a row is the amplifier's, and not the unit of the samples.
_SETTING = re.compile(
    r"\W*(?:\w+\W){0,2}?(range|bereich|\w*scale|sensitivity|gain|resolution|offset|v?ref(erence)?"
    r"|supply|battery|threshold)\b",
    re.I,
)
_KEY_AND_NUMBER = re.compile(r"[:=;,\t]\s*[-+]?\d|\d ?k?hz", re.I)
_VOLTAGE = re.compile(r"(?:±|\+/?-|[-+])?\s*\d[\d.,]*\s*[munμ]?V(?:pp)?", re.I)


def is_setting(cells: Sequence[str]) -> bool:
    """Whether a row is a key and its values, such as `Range= 10 V`, and so holds no headings."""
    key = cells[0] if cells else ""
    if key.endswith("=") or any(_VOLTAGE.fullmatch(cell) for cell in cells):
        return True
    valued = len(cells) == 1 and _KEY_AND_NUMBER.search(key)
    return bool(valued or _SETTING.match(key)) and not headings.names_a_column(key)


def stated_rate_hz(titles: Sequence[str]) -> float | None:
    """The sampling rate, if the title rows give exactly one."""
    described = {
        rate
        for device in _devices(titles)
        for key, value in device.items()
        if headings.is_rate(key) and (rate := hertz_of(value))
    }
    if len(described) == 1:
        return described.pop()
    lines = [_BAND.sub("", title.casefold()) for title in titles]
    lines = [line for line in lines if not _OTHER_RATE.search(line)]
    for pattern in (_NAMED_RATE, _RATE):
        rates = {_hertz(*found.groups()) for line in lines if (found := pattern.search(line))}
        if len(rates) == 1:
            return rates.pop()
    for found in filter(None, (_INTERVAL.search(s) or _PER_SAMPLE.search(s) for s in lines)):
        interval = float(found[1].replace(",", ".")) * (headings.time_unit_s(found[2]) or 0)
        if interval > 1e-9:
            return round(1 / interval, 6)
    return None


def hertz_of(value: object) -> float | None:
    """The rate that a key's value gives, as a number or as text such as `2 kHz`."""
    if isinstance(value, str):
        found = re.search(_NUMBER + _KILO, value[:80].casefold())
        return _hertz(*found.groups()) if found else None
    if type(value) is int or type(value) is float:
        return float(value) if 1e-30 < value < 1e30 else None
    return None


def _hertz(number: str, kilo: str) -> float:
    # No ECG is sampled at 10.000 Hz, unless that is ten thousand.
    grouped = re.fullmatch(r"\d\d?[.,]\d{3}", number)
    return round(float(number.replace(",", ".")) * (1000 if kilo or grouped else 1), 9)


def stated_unit(titles: Sequence[str]) -> str | None:
    """The unit of a title row such as `Unit,µV`, but not of `Scale,10 mm/mV` or `Range,mV`."""
    rows = [
        headings.words(title)
        for title in titles
        if not re.search(r"[\d/]", title) and not _SETTING.match(title)
    ]
    keyed = [row for row in rows if any(map(headings.is_unit_key, row))]
    units = {parse_unit(word) for row in keyed for word in row}
    # Without such a key, a closing V may be an initial.
    units |= {parse_unit(row[-1]) for row in rows if row and row[-1] != "v"}
    described = (item for device in _devices(titles) for item in device.items())
    units |= {parse_unit(str(value)) for key, value in described if headings.is_unit_key(key)}
    units.discard(None)
    return units.pop() if len(units) == 1 else None


def stated_lead(titles: Sequence[str]) -> str | None:
    found = next(filter(None, map(_NAMED_LEAD.search, titles)), None)
    return found and "".join(found.groups("")).upper()


def listed_headings(rows: Sequence[list[str]], width: int) -> list[str]:
    """The headings in rows such as `ChannelTitle=` and `UnitName=`, whose key is over the time."""
    by_key = {"".join(headings.words(row[0])): row[1:] for row in rows if len(row) == width > 1}
    keys = [key for key in by_key if re.fullmatch(r"channel(title|name|label)s?", key)]
    if not keys:
        return []
    units = by_key.get("unitname") or by_key.get("units") or by_key.get("unit") or []
    return ["", *_with_units(by_key[keys[0]], units)]


def paired_headings(titles: Sequence[str]) -> list[str]:
    """The signals under a title such as `2 channels`: each has a row for its name and its unit."""
    rows = [title.strip(" \t,;") for title in titles]
    for at, row in enumerate(rows, 1):
        if found := re.fullmatch(r"(\d{1,4}) channels?", row):
            pairs = rows[at : at + 2 * int(found[1])]
            if len(pairs) == 2 * int(found[1]) and any(map(parse_unit, pairs[1::2])):
                return _with_units(pairs[::2], pairs[1::2])
    return []


def described_headings(titles: Sequence[str]) -> list[str]:
    """The columns that a title in JSON lists, each with its sensor, as in `A2 (ECG)`."""
    found = []
    for device in _devices(titles):
        columns = _strings(device, "column") or _strings(device, "channel") or _objects(device)
        sensors = _strings(device, "sensor")
        # Without labels, the sensors are those of the last columns.
        labels = _strings(device, "label") or columns[len(columns) - len(sensors) :]
        if not set(labels) <= set(columns):
            labels = columns[len(columns) - len(sensors) :]
        sensor_of = dict(zip(labels, sensors, strict=False))
        names = [f"{name} ({sensor_of[name]})" if name in sensor_of else name for name in columns]
        found += _with_units(names, _strings(device, "unit"))
    return found


def _with_units(names: list[str], units: list[str]) -> list[str]:
    if len(units) != len(names):
        return names
    return [
        f"{name} [{unit}]" if headings.is_unit(unit) else name
        for name, unit in zip(names, units, strict=True)
    ]


def _strings(device: dict[str, Any], key: str) -> list[str]:
    for name, value in device.items():
        if re.fullmatch(rf"{key}[ _]?(name)?s?", name, re.I) and isinstance(value, list):
            return value if all(isinstance(each, str) for each in value) else []
    return []


def _objects(device: dict[str, Any]) -> list[str]:
    """The headings of columns that are listed as objects with a name and perhaps a unit."""
    listed = device.get("columns") or device.get("channels")
    if not isinstance(listed, list) or not all(isinstance(each, dict) for each in listed):
        return []
    names = [str(each.get("name") or each.get("label") or "") for each in listed]
    return _with_units(names, [str(each.get("unit") or each.get("units")) for each in listed])


def _devices(titles: Sequence[str]) -> list[dict[str, Any]]:
    """The objects in title lines of JSON, and those that lie in them."""
    devices = []
    for title in titles:
        if "{" in title:
            with suppress(ValueError, RecursionError):
                whole = json.JSONDecoder(parse_int=float).raw_decode(title, title.index("{"))[0]
                devices.append(whole)
    for device in devices:  # The list grows as it is walked.
        devices.extend(part for part in device.values() if isinstance(part, dict))
    return devices
