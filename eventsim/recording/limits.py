"""Bounds on input, well above real use, past which a file is refused at once."""

from pathlib import Path

from eventsim.errors import EventsimError

MIN_RATE_HZ = 100
MAX_RATE_HZ = 20_000
#: A clock that runs a little off must not put a 100 Hz recording out of range.
RATE_SLACK = 0.01

MAX_DAYS = 100
MAX_CHANNELS = 1024
MAX_LINE_CHARS = 65_536
MAX_TITLE_ROWS = 1000
MAX_HEADER_BYTES = 4 << 20
MAX_LABEL_BYTES = 256 << 20
MAX_TEXT_BYTES = 4 << 30
MAX_TEXT_ROWS = 100_000_000
#: JSON, a workbook and a single line of samples take many times their size in memory or time.
MAX_DOCUMENT_BYTES = 256 << 20
MAX_UNPACKED_BYTES = 1 << 30
MAX_ARCHIVE_FILES = 10_000
MAX_ARCHIVE_LAYERS = 3
MAX_NESTING = 100


def is_ecg_rate(rate_hz: float) -> bool:
    return MIN_RATE_HZ * (1 - RATE_SLACK) <= rate_hz <= MAX_RATE_HZ * (1 + RATE_SLACK)


def check_rate(rate_hz: float, remedy: str) -> None:
    if not is_ecg_rate(rate_hz):
        raise EventsimError(
            f"A sampling rate of {rate_hz:g} Hz is outside {MIN_RATE_HZ} to {MAX_RATE_HZ} Hz. "
            + remedy
        )


def check_duration(name: str, seconds: float) -> None:
    if seconds > MAX_DAYS * 86_400:
        raise EventsimError(
            f"{name} would last more than the limit of {MAX_DAYS} days. "
            "Check its header or clock, or split it."
        )


def check_channels(path: Path, count: int) -> None:
    if count > MAX_CHANNELS:
        raise EventsimError(
            f"{path.name} has {count} channels, over the limit of {MAX_CHANNELS}. "
            "Export only the ECG, one sample a row."
        )


def check_unpacked(path: Path, size_bytes: int, limit_bytes: int) -> None:
    if size_bytes > limit_bytes:
        raise EventsimError(
            f"{path.name} unpacks to more than the limit of {limit_bytes >> 20} MiB. "
            "Save the ECG alone, unpacked, as CSV, EDF or WFDB."
        )


def check_nesting(path: Path, depth: int) -> None:
    if depth > MAX_NESTING:
        raise EventsimError(
            f"{path.name} is nested deeper than the limit of {MAX_NESTING} levels. "
            "Save the ECG alone, as a plain list of numbers."
        )


def check_size(path: Path, limit_bytes: int, remedy: str) -> None:
    if path.stat().st_size > limit_bytes:
        raise EventsimError(f"{path.name} is over the limit of {limit_bytes >> 20} MiB. {remedy}")
