"""The tables of `evaluate`, drawn from the same data as its JSON."""

from collections.abc import Mapping

from eventsim.cli import tables
from eventsim.cli.tables import Summary
from eventsim.cli.terminal import Terminal
from eventsim.params.ecg import CLASSES

_MOST_UNSCORED_ROWS = 100
_STRETCH_HEADINGS = ("Beats", *(f"{name} %" for name in CLASSES), "Not Q/min")


def show(terminal: Terminal, summary: Summary) -> None:
    """`summary` is from `Evaluation.to_dict`."""
    terminal.say(_conditions(summary))
    if _is_scored(summary):
        terminal.table(
            "By record",
            ["Record", "Beats", "V", "S", *tables.HEADLINE],
            [
                [name, row["beats"], _count(row, "V"), _count(row, "S"), *tables.headline(row)]
                for name, row in summary["records"].items()
            ],
        )
        tables.show_score(terminal, summary)
    else:
        _show_unscored_records(terminal, summary["records"])
    _show_stretches(terminal, "By kind of stretch", {"": summary})
    tables.show_cost(terminal, summary)
    if len(summary["seeds"]) > 1:
        compare(terminal, "Over the seeds", {"mean": summary, **summary["range"]})


def compare(terminal: Terminal, title: str, rows: Mapping[str, Summary]) -> None:
    """Several summaries of the same records, by name."""
    if any(map(_is_scored, rows.values())):
        headlines = [[name, *tables.headline(row)] for name, row in rows.items()]
        terminal.table(title, ["", *tables.HEADLINE], headlines)
    _show_stretches(terminal, f"{title}, by kind of stretch", rows)


def _conditions(summary: Summary) -> str:
    records, seeds = f"{len(summary['records'])} records", summary["seeds"]
    which = f"seed {seeds[0]}" if len(seeds) == 1 else f"means of {len(seeds)} seeds"
    found = "detected" if summary["peaks"] == "detect" else "annotated"
    if summary["strips_s"]:
        records += f" in strips of {summary['strips_s']:g} s"
    start = "from the first beat, no patient labels" if summary["new_user"] else "from 5:00 on"
    if summary["ask"] is not None:
        start = "from the first beat" if summary["new_user"] else start
        start += f", up to {summary['ask']} asked labels each"
    return f"{records} {start}, {found} peaks, {which}"


def _is_scored(summary: Summary) -> bool:
    return bool(summary["beats"]) or "stretches" not in summary


def _count(score: Summary, name: str) -> int:
    row = CLASSES.index(name)
    return round(sum(score["confusion"][row]) + score["missed_beats"][row])


def _show_unscored_records(terminal: Terminal, records: Mapping[str, Summary]) -> None:
    if len(records) > _MOST_UNSCORED_ROWS:
        terminal.say("--json has the figures of each record.")
    elif all(list(row["stretches"]) == ["noise"] for row in records.values()):
        rows = [[name, *_cells(row["stretches"]["noise"])] for name, row in records.items()]
        terminal.table("By record", ["Record", *_STRETCH_HEADINGS], rows)
    else:
        rows = [[name, *map(round, row["classes"].values())] for name, row in records.items()]
        terminal.table("Beats by record and class given", ["Record", *CLASSES], rows)


def _show_stretches(terminal: Terminal, title: str, summaries: Mapping[str, Summary]) -> None:
    kinds = next(iter(summaries.values())).get("stretches", ())
    stretches = {
        f"{kind}, {name}" if name else kind: summary["stretches"][kind]
        for kind in kinds
        for name, summary in summaries.items()
    }
    if stretches:
        rows = [[name, *_cells(each)] for name, each in stretches.items()]
        terminal.table(title, ["", *_STRETCH_HEADINGS], rows)
    if strips := [
        [name, each["strips"], each["with_s_or_v"]]
        for name, each in stretches.items()
        if "strips" in each
    ]:
        terminal.table("Strips", ["", "Strips", "With any S or V, %"], strips)


def _cells(stretch: Summary) -> list[object]:
    return [round(stretch["beats"]), *stretch["called"].values(), stretch["not_q_per_minute"]]
