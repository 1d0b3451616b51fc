import pytest
from amaranth import Value

from hdl.frontend import amplitude
from hdl.layers import calendar, reward
from sim_tb.checks.formal.proving import PROOFS, check_formal, prove
from sim_tb.checks.formal.queues import QueueProof
from tests.released.pinned import lost_keys

pytestmark = pytest.mark.usefixtures("solvers")


@pytest.mark.parametrize("name", PROOFS)
def test_every_proof_has_claims_and_covers(name):
    proof = PROOFS[name]()
    netlist = proof.to_rtlil()
    assert netlist.count("cell $assert") == len(proof.asserted) > 0
    assert netlist.count("cell $cover") == len(proof.covered) > 0


# `eventsim check formal` runs the slower ones too.
@pytest.mark.parametrize("name", ["queue", "amplitude", "stdp", "reward", "alu"])
def test_claims_hold_and_covers_are_reached(name, tmp_path):
    summary = check_formal([name], traces=tmp_path)
    assert summary["passed"], summary
    assert lost_keys("check formal", summary) == []
    assert list(tmp_path.glob(f"{name}_cover_*.vcd"))


@pytest.mark.parametrize(
    ("name", "module", "part", "broken"),
    [
        ("calendar", calendar, "Mux", lambda _, yes, no: Value.cast(no)),
        ("amplitude", amplitude, "EnableInserter", lambda _: lambda m: m),
        ("reward", reward, "clamped", lambda value, bits: value[:bits]),
    ],
)
def test_a_broken_design_fails(name, module, part, broken, monkeypatch):
    monkeypatch.setattr(module, part, broken)
    verdict = prove(name, PROOFS[name]())
    assert not verdict["proved"]
    assert verdict["failed"], verdict


def test_a_vacuous_proof_is_found_out():
    class NeverFilled(QueueProof):
        def state(self, m, queue):
            super().state(m, queue)
            self.assume(~queue.fill.valid)

    verdict = prove("queue", NeverFilled())
    assert verdict["proved"]
    assert verdict["uncovered"] == verdict["covers"] != []
