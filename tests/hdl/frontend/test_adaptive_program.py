import pytest

from eventsim.params import families
from eventsim.params.adaptive import ADAPTIVE
from eventsim.params.measures import MEASURES, Thresholds
from hdl.frontend.adaptive.assembler import Assembler
from hdl.frontend.adaptive.front_end import LATENCY
from hdl.frontend.adaptive.program import assemble
from hdl.frontend.adaptive.words import NamedWords
from hdl.layers.families import memory_accesses
from sim_tb.checks.cases.randomizer import Randomizer

EVERY_MEASURE = Thresholds(**dict.fromkeys(MEASURES, (0,)))
VARIANTS = [
    ADAPTIVE.front_end,
    families.Families(bias_cells=0),
    families.Families(above=EVERY_MEASURE, below=EVERY_MEASURE),
    *(Randomizer(seed).section(families.Families) for seed in range(12)),
]


@pytest.mark.parametrize("params", VARIANTS)
def test_the_parameters_know_what_the_program_costs(params):
    program, words = assemble(params), 1 + params.samples
    cycles = words + LATENCY + program.clocks
    accesses = words + program.memory_accesses + memory_accesses(params.neurons)
    fixed = (
        families._FIXED_CYCLES + cycles - params.cycles,
        families._FIXED_ACCESSES + accesses - params.memory_accesses,
    )
    assert (params.cycles, params.memory_accesses) == (cycles, accesses), (
        f"If a rule has changed, set _FIXED_CYCLES, _FIXED_ACCESSES = {fixed} in families.py."
    )


def test_a_rule_cannot_read_what_none_has_assigned():
    with pytest.raises(AttributeError, match="reads width, which no rule has assigned"):
        _ = NamedWords(Assembler()).width


def test_a_rule_cannot_branch_on_data():
    with pytest.raises(TypeError, match="Use `when`"):
        bool(Assembler().let(0) < 1)
