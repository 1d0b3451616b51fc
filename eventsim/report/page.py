"""Putting the page together."""

import zlib
from base64 import b64encode
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from eventsim.files import write_files
from eventsim.params.ecg import CLASSES, MISSING
from eventsim.report.ecg import viewer_records
from eventsim.report.families import family_cards, naming_command, naming_data
from eventsim.report.network import BeatSpikes, busiest_beat, raster
from eventsim.report.weights import cell_weights, family_weights, receptive_fields
from eventsim.results.cautions import cautions_about
from eventsim.results.classification import ClassifiedBeats
from eventsim.version import __version__

MAX_BYTES = 9_800_000
#: Amirshahi and Hashemi's figure.
PAPER_UJ_PER_BEAT = 1.78
_MISMATCHES_SHOWN = 10
_RUNS_SHOWN = 5


class Comparison(NamedTuple):
    """What a testbench found, as plain data."""

    #: As `eventsim verify --json` prints it.
    summary: Mapping[str, Any]
    mismatches: Sequence[str]
    example: BeatSpikes | None


def write_classification_report(
    path: str | Path,
    result: ClassifiedBeats,
    command: str = "classify",
    comparison: Comparison | None = None,
    power: Mapping[str, Any] | None = None,
) -> None:
    """`power` is as `eventsim power --json` prints it."""
    summary = result.to_dict() | {"power": power}
    write_report(path, command, [result], summary, cautions_about(result), comparison)


def write_report(
    path: str | Path,
    command: str,
    results: Sequence[ClassifiedBeats],
    summary: Mapping[str, Any],
    cautions: Sequence[str],
    comparison: Comparison | None = None,
) -> None:
    """`summary` is the JSON of `evaluate` if that is the `command`, and else of `classify`.

    The spikes and weights that are shown are those of the first of `results`.
    """
    first = results[0]
    example = comparison.example if comparison else busiest_beat(first)
    has_families = command != "evaluate" and summary["beats"] and summary["families"]
    views = {
        "gallery": has_families and family_cards(first, summary["families"]["largest"]),
        "naming_command": has_families and naming_command(first),
        "family_weights": family_weights(first),
        "cell_weights": cell_weights(first.model),
    }
    data = {
        "classes": CLASSES,
        "missing": MISSING,
        "raster": example and raster(example, first.model.params),
        "fields": receptive_fields(first.model),
        "naming": naming_data(first) if has_families else None,
        "runs_shown": _RUNS_SHOWN,
        "energy": {
            "layers": summary["layers"],
            "total": summary["energy_uj_per_beat"],
            "paper": PAPER_UJ_PER_BEAT,
        },
    }

    def render(records: list[dict[str, Any]]) -> bytes:
        page = (
            _environment()
            .get_template("page.html.jinja")
            .render(
                command=command,
                summary=summary,
                score=summary if command == "evaluate" else summary["score"],
                power=summary.get("power"),
                first=first,
                synthetic=[each.recording.name for each in results if each.recording.synthetic],
                cautions=cautions,
                verified=comparison and comparison.summary,
                mismatches=comparison.mismatches[:_MISMATCHES_SHOWN] if comparison else [],
                data=data | {"records": records},
                library=_plotting_library(),
                version=__version__,
                **views,
            )
        )
        return page.encode(errors="replace")  # A file's name need not be valid Unicode.

    # The signal gets whatever room the rest leaves.
    write_files({Path(path): render(viewer_records(results, MAX_BYTES - len(render([]))))})


@cache
def _plotting_library() -> str:
    """Deflated, it takes 2 MB in place of 5."""
    return b64encode(zlib.compress(get_plotlyjs().encode())).decode()


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__, "assets"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {"tally": _tally, "figure": _figure, "clock": _clock, "path": _path}
    return environment


def _tally(value: float | None) -> str:
    """A mean over seeds need not be whole."""
    return "–" if value is None else f"{value:,.1f}".removesuffix(".0")


def _figure(value: float | None, form: str = ".1f") -> str:
    return "–" if value is None else format(value, form)


def _clock(seconds: float) -> str:
    minutes, rest = divmod(int(seconds + 0.5), 60)  # As the page's scripts round.
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}"


def _path(heights: Sequence[int], *, backwards: bool = False) -> str:
    """The points of an SVG line, a unit apart, with greater values higher."""
    points = [f"{x},{-height}" for x, height in enumerate(heights)]
    return " ".join(reversed(points) if backwards else points)
