import pytest

from sim_tb.checks.mutation import campaign
from sim_tb.checks.mutation.equivalence import is_equivalent
from sim_tb.checks.mutation.netlist import mutate
from sim_tb.checks.mutation.targets import SHARES, make_target, share_out
from sim_tb.checks.mutation.unrolling import Netlist
from tests.released.pinned import lost_keys

pytestmark = pytest.mark.usefixtures("solvers")

# Mutant 1 flips `masked`, which is read to no effect. Mutant 2 flips `late`, which is the output.
TOY = """\
1 sort bitvec 1
2 sort bitvec 2
3 input 2 mutant
4 input 1 rst
5 input 1 bus__request
6 input 1 bus__write
7 input 1 bus__address
8 input 1 bus__write_data
9 slice 1 3 0 0
10 slice 1 3 1 1
11 state 1 masked
12 state 1 late
13 xor 1 8 9
14 xor 1 8 10
15 next 1 11 13
16 next 1 12 14
17 and 1 11 12
18 or 1 12 17
19 output 18 bus__done
"""


@pytest.mark.parametrize(
    ("mutant", "fade", "proved"), [(1, 1, False), (1, 2, True), (2, 1, False), (2, 4, False)]
)
def test_only_a_fault_that_fades_unseen_is_equivalent(mutant, fade, proved, tmp_path):
    (tmp_path / "toy.btor").write_text(TOY)
    assert is_equivalent(Netlist(tmp_path / "toy.btor"), mutant, lead=1, fade=fade) == proved


def test_a_register_may_have_only_some_first_bits(tmp_path):
    half_set = "20 const 1 0\n21 input 1\n22 concat 2 20 21\n23 state 2\n24 init 2 23 22\n"
    (tmp_path / "toy.btor").write_text(TOY + half_set)
    assert is_equivalent(Netlist(tmp_path / "toy.btor"), 1, lead=1, fade=2)


def test_a_sample_of_faults_is_caught(monkeypatch):
    """The sample is too small for the target, and skips the second round for its cost."""
    wrongly_proved = []
    try_mutants = campaign._try

    def try_and_prove(mutated, *arguments):
        caught, netlist = try_mutants(mutated, *arguments), Netlist(mutated.btor)
        wrongly_proved.extend(n for n in caught if is_equivalent(netlist, n, lead=0, fade=1))
        return caught

    monkeypatch.setattr(campaign, "_try", try_and_prove)
    monkeypatch.setattr(campaign, "_ROUNDS", campaign._ROUNDS[:1])
    summary = campaign.check_mutation(count=20, networks=["small_lean"], jobs=1)
    assert summary["caught"] >= 14
    assert lost_keys("check mutation", summary) == []
    assert len({mutant["mismatch"] for mutant in summary["mutants"]}) > 5
    assert not wrongly_proved
    low, high = summary["interval_percent"]
    assert low < summary["caught_percent"] <= high


def test_faults_in_the_detector_are_caught(monkeypatch):
    monkeypatch.setattr(campaign, "_ROUNDS", campaign._ROUNDS[:1])
    summary = campaign.check_mutation(count=12, networks=["buffered_detector"], jobs=1)
    assert summary["networks"]["buffered_detector"]["caught"] >= 8


def test_an_interfaces_faults_spare_the_core_and_the_detector(tmp_path):
    faults = [mutant.fault for mutant in mutate(make_target("axi-0", 0), 30, 0, tmp_path).mutants]
    assert any("hdl/chip/axi.py" in fault for fault in faults)
    assert not any(fault.startswith(("monitor.core.", "monitor.finder.")) for fault in faults)


def test_every_design_gets_its_share():
    assert set(share_out(len(SHARES), [*SHARES]).values()) == {1}
    assert share_out(1000, [*SHARES]) == {name: 50 * share for name, share in SHARES.items()}
