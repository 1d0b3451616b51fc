"""JSON, and JSON Lines."""

import json
import re
from pathlib import Path
from typing import Any

from eventsim.errors import EventsimError
from eventsim.recording import limits
from eventsim.recording.channel import Channel, Request
from eventsim.recording.formats.nested.tree import read_tree
from eventsim.recording.formats.text.lines import read_text_start

_HEAD_CHARS = 1 << 16
#: Reading whole numbers as floats spares them Python's limit on digits.
_DECODER = json.JSONDecoder(parse_int=float, strict=False)
#: Padding, and lines of comment or of Markdown's fence.
_BETWEEN_VALUES = re.compile(r"(?:[\s,\x1a\0]+|(?://|#|```).*)*+")


def is_json(path: Path) -> bool:
    """Of a text file. A table may open with a bracket too, or with one title line of JSON."""
    head = read_text_start(path, _HEAD_CHARS, as_written=True)
    head = head[_next_value(head, 0) :]
    if not head.startswith(("[", "{")):
        return False
    try:
        end = _DECODER.raw_decode(head)[1]
    except RecursionError:
        return True
    except json.JSONDecodeError as error:
        ran_out = error.pos > len(head) - 10 or error.msg.startswith("Unterminated")
        return ran_out or path.suffix.lower() in (".json", ".jsonl", ".ndjson")
    return head[_next_value(head, end) :][:1] in ("", "[", "{")


def _next_value(text: str, at: int) -> int:
    gap = _BETWEEN_VALUES.match(text, at)
    return gap.end() if gap else at


def read_json(path: Path, request: Request) -> Channel:
    limits.check_size(path, limits.MAX_DOCUMENT_BYTES, "Save the ECG as CSV, EDF or WFDB.")
    text = read_text_start(path, as_written=True)
    values: list[Any] = []
    at = 0
    try:
        while (at := _next_value(text, at)) < len(text):
            value, at = _DECODER.raw_decode(text, at)
            values.append(value)
    except RecursionError:
        limits.check_nesting(path, limits.MAX_NESTING + 1)
    except json.JSONDecodeError as error:
        raise EventsimError(
            f"{path.name} is cut short or is not valid JSON at line {error.lineno}, column "
            f"{error.colno}. Mend it, or export it again."
        ) from None
    return read_tree(values[0] if len(values) == 1 else values, request, path)
