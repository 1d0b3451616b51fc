"""WFDB annotation files: 16-bit words, each a 6-bit code and the ticks since the last mark."""

import re
from typing import NamedTuple

import numpy as np

#: The standard symbol of each code, with a blank for those that have none.
_SYMBOLS = ' NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r'
_SKIP, _TEXT = 59, 63
_TICK_BITS = 10
_RATE_NOTE = re.compile(r"## time resolution: (\d{1,9}(?:\.\d*)?)")
_DEFINITION_NOTE = re.compile(r"(\d\d?) (\S+)")
_RHYTHM_NOTE = re.compile(r"\(([!-~]+)")


class RawAnnotations(NamedTuple):
    ticks: np.ndarray
    symbols: list[str]
    #: None if the ticks are the record's frames.
    ticks_hz: float | None
    #: By the index of each rhythm mark, the rhythm that starts there.
    rhythms: dict[int, str]


def parse_annotations(content: bytes) -> RawAnnotations | None:
    """The marks of a file, or None if it is cut short or of some other kind."""
    words = np.frombuffer(content, "<u2", len(content) // 2).tolist()
    ticks, codes, opening_notes = [], [], []
    rhythms = {}
    tick = at = 0
    while at < len(words) and words[at]:
        code, value = divmod(words[at], 1 << _TICK_BITS)
        at += 1
        if code < _SKIP:
            tick += value
            ticks.append(tick)
            codes.append(code)
        elif code == _SKIP:
            field = content[2 * at : 2 * at + 4]
            tick += int.from_bytes(field[2:] + field[:2], "little", signed=True)
            at += 2
        elif code == _TEXT:
            note = content[2 * at : 2 * at + value].decode("latin-1")
            if tick == 0:
                opening_notes.append(note)
            if codes[-1:] == [_SYMBOLS.index("+")] and (rhythm := _RHYTHM_NOTE.match(note)):
                rhythms[len(codes) - 1] = rhythm[1]
            at += (value + 1) // 2
    if at >= len(words) or any(words[at:]):
        return None

    symbol_of_code = dict(enumerate(_SYMBOLS))
    ticks_hz, defining = None, False
    for note in opening_notes:
        if note.startswith("## "):
            defining = note.startswith("## annotation type definitions")
            if rate := _RATE_NOTE.match(note):
                ticks_hz = float(rate[1]) or None
        elif defining and (definition := _DEFINITION_NOTE.match(note)):
            symbol_of_code[int(definition[1])] = definition[2]
    symbols = [symbol_of_code.get(code, " ") for code in codes]
    return RawAnnotations(np.array(ticks, np.int64), symbols, ticks_hz, rhythms)
