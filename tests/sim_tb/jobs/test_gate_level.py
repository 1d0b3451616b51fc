import sim_tb
from eventsim.cli import main


def test_the_ice40_netlist_learns_as_the_golden_model_does(tmp_path, mitdb, icarus):
    assert main(["synth", "--netlist", "--model", "lean", "-o", str(tmp_path)]) == 0
    assert "SB_LUT4" in (tmp_path / "eventsim_core.v").read_text()
    result = sim_tb.verify(mitdb / "208", beats=2, learn=True, simulator=icarus, rtl=tmp_path)
    assert result.mismatches == []
    assert result.to_dict()["rtl"]["weight_updates"] > 0
