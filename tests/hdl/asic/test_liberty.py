import pytest

from eventsim.errors import EventsimError
from hdl.asic.library.cells import CellReader
from hdl.asic.library.liberty import read_liberty
from hdl.asic.library.logic import truth_table
from hdl.asic.library.sg13g2 import STANDARD_CELLS, read_library

MACRO = "RM_IHPSG13_1P_256x16_c2_bm_bist_typ_1p20V_25C.lib"
TINY = r"""/* Other units than IHP's, and the load as the first index. */
library (tiny) {
  capacitive_load_unit (1, ff); leakage_power_unit : "1nW"; time_unit : "1ps";
  voltage_unit : "1V"; nom_voltage : 1.8;
  power_lut_template (by_load) {
    variable_1 : total_output_net_capacitance; variable_2 : input_transition_time;
    index_1 ("1, 3"); index_2 ("50, 250");
  }
  cell (inverter) {
    area : 4.5; cell_leakage_power : 0.25;
    pin (A) { direction : input; capacitance : 2; }
    pin (Y) {
      direction : output; function : "!A";
      internal_power () {
        related_pin : "A";
        rise_power (by_load) { values ("10, 14", \
                                       "20, 28"); }
      }
    }
  }
}
"""


@pytest.mark.parametrize(
    ("line_end", "encoding"), [("\n", "utf-8"), ("\r\n", "utf-8-sig"), ("\r\n", "utf-16")]
)
def test_units_are_converted_and_tables_interpolated(tmp_path, line_end, encoding):
    (tmp_path / "tiny.lib").write_text(TINY, encoding, newline=line_end)
    cell = CellReader(read_liberty(tmp_path / "tiny.lib")).cell("inverter")
    assert (cell.area_um2, cell.leakage_nw) == pytest.approx((4.5, 0.25))
    assert cell.pins["A"].capacitance_pf == pytest.approx(0.002)
    (rise,) = cell.pins["Y"].powers
    # 100 ps is a quarter of the way along each row, which gives 11 and 22 fJ.
    assert rise.energy.at(0.002) == pytest.approx(0.0165)


@pytest.mark.parametrize(
    ("expression", "table"),
    [("!(A*B)", "1110"), ("A' B", "0010"), ("A+B*0", "0101"), ("A^B", "0110"), ("!A | B", "1011")],
)
def test_expressions(expression, table):
    assert "".join(str(int(bit)) for bit in truth_table(expression, "AB")) == table


@pytest.mark.parametrize(
    ("name", "damage", "cause"),
    [
        (STANDARD_CELLS, lambda text: text[:100_000], "is cut short"),
        (MACRO, lambda text: text.rstrip()[:-1], "is cut short"),
        (MACRO, lambda text: "", "holds no Liberty library"),
        (MACRO, lambda text: "<html>Not found</html>", "is not valid Liberty: line 1"),
        (MACRO, lambda text: text.replace("rise_power", "other"), "has no rise_power table"),
        (MACRO, lambda text: text.replace("cell_leakage", "other"), "no cell_leakage_power"),
        (STANDARD_CELLS, lambda text: text.replace("sg13g2_lgcp_1", "x"), "no cell sg13g2_lgcp_1"),
        (
            STANDARD_CELLS,
            lambda text: text.replace("fall_power", "other"),
            "the cell sg13g2_inv_1 has no fall_power table for pin Y from A",
        ),
    ],
)
def test_a_damaged_library_gets_one_message(liberty, tmp_path, name, damage, cause):
    (tmp_path / name).write_text(damage((liberty / name).read_text()))
    with pytest.raises(EventsimError, match=f"{name} .*{cause}.*Replace it"):
        read_library({STANDARD_CELLS: liberty / STANDARD_CELLS} | {name: tmp_path / name})
