import csv
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from eventsim import EnergyModel, EventsimError, evaluate
from eventsim.parallel import Workers
from eventsim.sweep import runner
from eventsim.sweep.grid import read_grid
from eventsim.sweep.points import pareto_front

NEURONS = "hidden.neurons = [1, 2, 3]"


def run(file, folder, **options):
    return runner.run_sweep(read_grid(file), folder, Workers(1), EnergyModel(), **options)


def test_ranges_lists_and_single_values_span_a_grid(sweep_file):
    vary = """
        ticks = { from = 10, to = 20, points = 4 }
        "hidden.stdp.a_plus" = { from = 0.001, to = 0.1, points = 3, log = true }
        hidden.inhibition.rule = "plain"
        output.margin = ["none", 64]
    """
    grid = read_grid(sweep_file(vary))
    assert grid.axes == {
        "ticks": [10, 13, 17, 20],
        "hidden.stdp.a_plus": [0.001, 0.01, 0.1],
        "hidden.inhibition.rule": ["plain"],
        "output.margin": ["none", 64],
    }
    assert len(list(grid.changes())) == 24


@pytest.mark.parametrize(
    ("vary", "extra", "cause"),
    [
        ("", "", "Nothing varies"),
        ("ticks = []", "", "no values"),
        ("ticks = { from = 1, to = 9 }", "", "range of ticks"),
        ("ticks = { from = 0, to = 9, points = 3, log = true }", "", "above zero"),
        ("ticks = { from = nan, to = 9, points = 3 }", "", "range of ticks"),
        ("a = { from = 1, to = 999, points = 999 }\nb = [1,2,3,4,5,6,7,8,9,10,11]", "", "limit"),
        (NEURONS, "sedes = [1]", "no parameter 'sedes'"),
        (NEURONS, "seeds = [-1]", "seeds is"),
        ("hidden.nerons = [1, 2]", "", "Every point .* no parameter 'nerons'"),
    ],
)
def test_a_bad_file_names_its_fault(sweep_file, tmp_path, vary, extra, cause):
    with pytest.raises(EventsimError, match=cause):
        run(sweep_file(vary, extra), tmp_path / "out")
    assert not (tmp_path / "out").exists()


@given(st.lists(st.none() | st.tuples(st.integers(0, 5), st.integers(0, 5))))
def test_the_front_is_the_points_that_none_dominates(places):
    def dominated(place):
        return any(o and o != place and o[0] <= place[0] and o[1] >= place[1] for o in places)

    best = [index for index, place in enumerate(places) if place and not dominated(place)]
    assert sorted(pareto_front(places)) == best


def test_a_sweep_writes_a_table_a_plot_and_profiles(
    command, sweep_file, tmp_path, database, pool_folder
):
    file = sweep_file('hidden.neurons = [2, "=1+1", 3]', "seeds = [0, 1]")
    summary = command("sweep", file, "-o", tmp_path / "out", "--json").json
    table = list(csv.DictReader(Path(summary["table"]).read_text().splitlines()))
    assert [row["hidden.neurons"] for row in table] == ["2", "'=1+1", "3"]
    assert [bool(row["error"]) for row in table] == [False, True, False]
    assert int(table[0]["memory_bits"]) < int(table[2]["memory_bits"])
    assert float(table[0]["cycles_per_beat"]) > 0
    assert float(table[0]["chip_total_uj_per_beat"]) > float(table[0]["energy_uj_per_beat"])
    assert "1 of 3 points failed" in summary["warnings"][0]
    assert Path(summary["plot"]).read_bytes().startswith(b"\x89PNG")

    point = summary["points"][2]
    again = evaluate(database, pool=pool_folder, profile=point["profile"], seed=[0, 1])
    assert again.summary() == point["result"]
    assert "2 were already done" in command("sweep", file, "-o", tmp_path / "out").out


def test_the_family_layer_can_be_swept_and_its_weights_count(sweep_file, tmp_path):
    file = sweep_file("front_end.neurons = [4, 6]", 'records = ["a"]', base="adaptive")
    (few, more), _ = run(file, tmp_path)
    assert few.result["layers"]["latency"]["synaptic_events_per_beat"] == 12 * 4
    assert more.memory_bits - few.memory_bits >= 2 * 24 * 16


def test_a_stopped_sweep_resumes_and_mends_a_damaged_result(sweep_file, tmp_path):
    def stop_after_two(task, done, total):
        if (task, done) == ("Sweeping", 2):
            raise KeyboardInterrupt

    file, folder = sweep_file(NEURONS), tmp_path / "out"
    with pytest.raises(KeyboardInterrupt):
        run(file, folder, progress=stop_after_two)
    damaged, _ = (folder / "results").iterdir()
    damaged.write_text(damaged.read_text().replace('"beats": ', '"beats": 1'))
    (points, resumed), (fresh, _) = run(file, folder), run(file, tmp_path / "fresh")
    assert resumed == 1
    assert [point.result for point in points] == [point.result for point in fresh]


def test_results_are_reused_only_under_the_same_conditions(sweep_file, tmp_path):
    assert run(sweep_file("hidden.neurons = [1]"), tmp_path)[1] == 0
    assert run(sweep_file("hidden.neurons = [2, 1]"), tmp_path)[1] == 1
    for other in ("seeds = [1]", 'records = ["a"]', "patient_labels = false"):
        assert run(sweep_file("hidden.neurons = [1]", other), tmp_path)[1] == 0


def test_a_point_that_crashes_loses_no_other_and_is_tried_again(sweep_file, tmp_path, monkeypatch):
    def fragile(protocol, workers, params, evaluate=runner._evaluate):
        if params.hidden.neurons == 2:
            raise MemoryError
        return evaluate(protocol, workers, params)

    with monkeypatch.context() as patch, pytest.warns(match="1 of 3 points failed.*MemoryError"):
        patch.setattr(runner, "_evaluate", fragile)
        run(sweep_file(NEURONS), tmp_path)
    points, resumed = run(sweep_file(NEURONS), tmp_path)
    assert resumed == 2 and all(point.result for point in points)
