import itertools

import cocotb
import pytest
from cocotb.triggers import ClockCycles

from hdl.layers.ranking import Ranking
from hdl.parts import index_of
from tests.hdl.bench import bench_settings, run_bench, start
from tests.hdl.layers.blocks import send_events

MARGIN = 2


@cocotb.test(timeout_time=10, timeout_unit="ms")
async def ranks_every_set_of_scores(dut):
    """Near ties are rare in a whole network, and only they show a fault in a low bit."""
    classes, score_bits = bench_settings()
    label_bits = index_of(classes).width
    await start(dut, entries__valid=0)
    for scores in itertools.product(range(1 << score_bits), repeat=classes):
        entries = [score << label_bits | label for label, score in enumerate(scores)]
        await send_events(dut, "entries", entries)
        await ClockCycles(dut.clk, 2)
        winner, *others = sorted(range(classes), key=lambda label: -scores[label])
        runner_up, rival_score = (others[0], scores[others[0]]) if others else (winner, 0)
        assert (dut.winner.value, dut.runner_up.value) == (winner, runner_up), scores
        assert dut.clear_lead.value == (scores[winner] - rival_score >= MARGIN), scores


@pytest.mark.parametrize(("classes", "score_bits"), [(1, 3), (3, 3), (5, 2)])
def test_ranking(tmp_path, classes, score_bits):
    ranking = Ranking(classes, score_bits, MARGIN)
    run_bench(ranking, __name__, tmp_path, settings=[classes, score_bits])
