from sim_tb.checks.cases.case import Case
from sim_tb.checks.cases.corners import CORNERS
from sim_tb.checks.coverage.lines import line_coverage
from sim_tb.checks.coverage.measuring import TARGET_PERCENT, check_coverage
from sim_tb.checks.coverage.points import points_hit
from sim_tb.expected.findings import Findings
from tests.released.pinned import lost_keys

PLAYED = (
    *("silence", "storm", "saturation", "ties", "overflow", "least", "resets"),
    *("no_hidden", "families", "lean"),
)


def test_the_corners_match_and_cover_the_plan(icarus):
    summary = check_coverage(cases=PLAYED, jobs=1)
    assert [case["mismatch"] for case in summary["cases"]] == [None] * len(PLAYED)
    assert lost_keys("check coverage", summary) == []
    assert summary["lines"]["lean"]["percent"] >= TARGET_PERCENT

    # The other corners are too slow to play here, but their scripts must hold the other points.
    missed = {name for name, hits in summary["points"].items() if not hits}
    assert "most_ticks" in missed
    assert not summary["passed"]
    for name in CORNERS.keys() - {*PLAYED}:
        missed -= {*+points_hit(Case(name, 0).scenario, Findings())}
    assert not missed


def test_silence_hits_next_to_nothing():
    hit = {*+points_hit(Case("silence", 0).scenario, Findings())}
    assert "no_spikes" in hit
    assert not hit & {"levels_in", "tied_outputs", "full_input_queue", "leak", "reset_in_run"}


def test_a_line_needs_every_branch(tmp_path):
    source, counts = tmp_path / "core.v", tmp_path / "counts"
    source.write_text("module part(a);\nif (a)\n  b <= 1;\nif (_wake_) begin end\n")
    points = [("2-3", 5), ("2", 0), ("4", 0)]
    counts.write_text("".join(f"C '\1f\2core.v\1l\0022\1S\2{at}' {n}\n" for at, n in points))
    assert line_coverage(source, counts) == {
        "lines": 2,
        "percent": 50,
        "missed": [{"module": "part", "line": 2, "text": "if (a)"}],
    }


def test_a_spared_submodules_lines_do_not_count(tmp_path):
    source, counts = tmp_path / "top.v", tmp_path / "counts"
    source.write_text("module top(a);\nif (a)\nmodule top_core_lif(a);\nif (a)\n")
    counts.write_text("C '\1f\2top.v\1l\0022' 1\nC '\1f\2top.v\1l\0024' 0\n")
    assert [line_coverage(source, counts, spared)["percent"] for spared in ([], ["core"])] == [
        50,
        100,
    ]
