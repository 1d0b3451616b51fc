"""A sweep's table and plot."""

import csv
import io
import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eventsim.files import write_files
from eventsim.sweep.points import FRONTS, Point, pareto_front, summaries

if TYPE_CHECKING:
    from matplotlib.axes import Axes

TABLE, PLOT = "sweep.csv", "pareto.png"
_FORMULA_PREFIXES = ("=", "+", "-", "@", "\t", "\r")
_LARGEST_MARKER_PT2 = 260
_MOST_LABELS = 12


def write_report(points: Sequence[Point], folder: Path) -> None:
    write_files({folder / TABLE: _table(points), folder / PLOT: _plot(points)})


def _row(point: dict[str, Any]) -> dict[str, Any]:
    row = {"point": point["point"], **point["changes"]}
    if result := point["result"]:
        row |= {"accuracy": result["accuracy"], "veb_accuracy": result["veb"]["accuracy"]}
        for name in FRONTS:
            row |= _f1_columns(result, name)
        row |= {key: value for key, value in result.items() if key.endswith("_per_beat")}
    fronts = " ".join(point["fronts"])
    row |= {"memory_bits": point["memory_bits"], "fronts": fronts, "error": point["error"]}
    return row | (_f1_columns(result, "sveb_ec57") | _chip_columns(result) if result else {})


def _f1_columns(result: dict[str, Any], name: str) -> dict[str, Any]:
    """Empty where a sweep has resumed from results that were saved without `name`."""
    ends = {"": result} | {f"_{end}": at for end, at in result["range"].items()}
    return {f"{name}_f1{end}": at.get(name, {}).get("f1") for end, at in ends.items()}


def _chip_columns(result: dict[str, Any]) -> dict[str, Any]:
    """Likewise."""
    chip = result.get("whole_chip") or {}
    keys = [f"{part}_uj_per_beat" for part in ("dynamic", "leakage", "total")]
    too_far = "; ".join(chip.get("too_far", []))
    return {f"chip_{key}": chip.get(key) for key in keys} | {"chip_too_far": too_far}


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, list | dict):
        return json.dumps(value)
    # A spreadsheet would run such text as a formula.
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_PREFIXES) else value


def _table(points: Sequence[Point]) -> str:
    rows = [_row(point) for point in summaries(points)]
    text = io.StringIO()
    fullest = max(rows, key=len)  # A failed point has no figures.
    writer = csv.DictWriter(text, list(fullest), lineterminator="\n")
    writer.writeheader()
    writer.writerows({key: _cell(value) for key, value in row.items()} for row in rows)
    return text.getvalue()


def _plot(points: Sequence[Point]) -> bytes:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(12, 5), dpi=130, layout="constrained")
    for axes, name in zip(figure.subplots(1, len(FRONTS)), FRONTS, strict=True):
        axes.set(xlabel="Modelled energy (µJ a beat)", ylabel=f"{name.upper()} F1 (%)")
        axes.grid(alpha=0.25)
        if scored := [point for point in points if point.place(name)]:
            _draw(axes, scored, name)
    image = io.BytesIO()
    figure.savefig(image, format="png")
    return image.getvalue()


def _draw(axes: "Axes", points: Sequence[Point], name: str) -> None:
    places = [place for point in points if (place := point.place(name))]
    results = [point.result for point in points if point.result]
    energies, scores = zip(*places, strict=True)
    lows, highs = ([each["range"][end][name]["f1"] for each in results] for end in ("min", "max"))
    bits = [point.memory_bits or 0 for point in points]
    scale = _LARGEST_MARKER_PT2 / max(bits)

    front = pareto_front(places)
    edge = zip(*(places[index] for index in front), strict=True)
    axes.step(*edge, where="post", color="crimson", zorder=1, label="Pareto front")
    axes.vlines(energies, lows, highs, color="0.7", linewidth=1, zorder=1, label="Range of seeds")
    dots = axes.scatter(
        energies,
        scores,
        s=[count * scale for count in bits],
        c=[result["cycles_per_beat"] for result in results],
        edgecolors="0.2",
        linewidths=0.5,
    )
    for index in front[:: -(-len(front) // _MOST_LABELS)]:
        axes.annotate(
            str(points[index].name),
            places[index],
            (7, 7),
            textcoords="offset points",
            fontsize=7,
            rotation=35,
        )
    if min(energies) > 0 and max(energies) > 10 * min(energies):
        axes.set_xscale("log")
    axes.margins(0.15)
    axes.figure.colorbar(dots, ax=axes, label="Clock cycles a beat")
    for count in sorted({min(bits), max(bits)}):
        axes.scatter([], [], s=count * scale, color="0.6", label=f"{count:,} memory bits")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, fontsize=8, frameon=False)
