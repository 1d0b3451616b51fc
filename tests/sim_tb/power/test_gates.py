"""Small circuits, against sums of numbers that are copied from IHP's Liberty files."""

from collections import Counter

import numpy as np
import pytest

from hdl.asic.netlist import HIGH, Instance, Netlist, Role
from sim_tb.power.gates.simulator import GateSimulator

CLOCK, IN, MIDDLE, OUT = range(2, 6)
#: The capacitance of an input, in pF.
INVERTER_A, NAND_B, GATE_CLK, GATE_GATE = 0.00286745, 0.00297812, 0.00493856, 0.002298
FLIP_FLOP_CLK, FLIP_FLOP_D = 0.00276976, 0.00141954


def load(*pins_pf):
    return sum(pins_pf) + 0.002 * len(pins_pf)


def charge(*pins_pf):
    """Of one edge, in pJ."""
    return load(*pins_pf) * 1.2**2 / 2


def table(*rows, load_pf=0.0):
    """At 0.1 ns, from the rows for 0.0966 and 0.174 ns. Columns are for 0.001 and 0.0234 pF."""
    by_slew = [np.interp(load_pf, [0.001, 0.0234], np.broadcast_to(row, 2)) for row in rows]
    return np.interp(0.1, [0.0966, 0.174], by_slew)


def simulator(library, instances, ports=(), nets=6):
    ports = {"clk": [CLOCK], "in": [IN], "out": [OUT]} | dict(ports)
    gates = GateSimulator(Netlist(library, ports, nets, instances), "clk")
    gates.run(4)
    gates.take_energy_pj()
    return gates


def spent(gates, clocks=1, **inputs):
    """By kind."""
    gates.set(**inputs)
    gates.run(clocks)
    kinds = Counter()
    for account, energy_pj in gates.take_energy_pj().items():
        kinds[account.kind] += energy_pj
    return kinds


def test_an_inverter_that_drives_a_nand(library):
    gates = simulator(
        library,
        [
            Instance(Role.GATE, library.gates["sg13g2_inv_1"], {"A": IN, "Y": MIDDLE}),
            Instance(
                Role.GATE, library.gates["sg13g2_nand2_1"], {"A": HIGH, "B": MIDDLE, "Y": OUT}
            ),
        ],
    )
    wires, driven = charge(INVERTER_A) + charge(NAND_B), load(NAND_B)
    falls = table([0.0014285, 0.00175268], [0.00159086, 0.00171572], load_pf=driven)
    rises = table([0.00151792, 0.00171085], [0.0017014, 0.00165515], load_pf=driven)
    nand_rises, nand_falls = table(0.00176814, 0.00188254), table(0.00384051, 0.00382675)
    assert spent(gates, **{"in": 1}).total() == pytest.approx(wires + falls + nand_rises)
    assert gates.get("out") == 1
    assert spent(gates, 5).total() == 0
    assert spent(gates, **{"in": 0}).total() == pytest.approx(wires + rises + nand_falls)
    assert gates.get("out") == 0


def test_a_flip_flop_pays_for_one_table_an_edge(library):
    pins = {"CLK": CLOCK, "D": IN, "RESET_B": HIGH, "Q": OUT}
    gates = simulator(library, [Instance(Role.FLIP_FLOP, library.flip_flop, pins)])
    wire = 2 * charge(FLIP_FLOP_CLK)
    holding_0 = table(0.0104442, 0.0104514) + table(0.0103653, 0.01043)
    assert spent(gates, 1000) == pytest.approx({"clock": 1000 * (wire + holding_0), "logic": 0})

    # At the edge that captures, the library books the clock's rise with the output's.
    changing = spent(gates, 2, **{"in": 1})
    falls = table(0.020313, 0.02035) + table(0.0207545, 0.0207998)
    assert changing["clock"] == pytest.approx(2 * wire + falls + table(0.0106749, 0.0106884))
    data = charge(FLIP_FLOP_D) + table(0.00142316, 0.00146151)
    assert changing["logic"] == pytest.approx(data + table(0.0246342, 0.0246334))
    assert gates.get("out") == 1


def test_a_closed_clock_gate_pays_for_its_own_pin_alone(library):
    gate = Instance(Role.CLOCK_GATE, library.clock_gate, {"CLK": CLOCK, "GATE": IN, "GCLK": MIDDLE})
    pins = {"CLK": MIDDLE, "D": HIGH, "RESET_B": HIGH, "Q": OUT}
    gates = simulator(library, [gate, Instance(Role.FLIP_FLOP, library.flip_flop, pins)])
    closed = 2 * charge(GATE_CLK) + table(0.00702468, 0.00700188) + table(0.00843733, 0.00853493)
    assert spent(gates, 10**9).total() == pytest.approx(10**9 * closed)

    spent(gates, 3, **{"in": 1})
    driven = load(FLIP_FLOP_CLK)
    rises = table([0.00840442, 0.00880432], [0.00833152, 0.00868992], load_pf=driven)
    falls = table([0.00504157, 0.00546297], [0.00515027, 0.00550467], load_pf=driven)
    holding_1 = table(0.0106749, 0.0106884) + table(0.0207545, 0.0207998)
    passed = rises + falls + 2 * charge(FLIP_FLOP_CLK) + holding_1
    assert spent(gates).total() == pytest.approx(closed + passed)


def test_a_macro_pays_for_each_access_and_keeps_its_words(library):
    macro = next(each.cell for each in library.macros if "1P_256x16" in each.cell.name)
    read, write = MIDDLE, 6
    pins = {"A_CLK": CLOCK, "A_MEN": HIGH, "A_REN": read, "A_WEN": write}
    pins |= {"A_DIN[0]": IN, "A_DOUT[0]": OUT}
    ports = {"read": [read], "write": [write]}
    gates = simulator(library, [Instance(Role.MACRO, macro, pins)], ports, nets=7)
    assert spent(gates, 10)["memory"] == 0
    for bit in (1, 0):
        spent(gates, read=0, write=1, **{"in": bit})
        assert spent(gates, 10)["memory"] == pytest.approx(184.6, abs=0.05)
        spent(gates, 2, read=1, write=0)
        assert spent(gates, 10)["memory"] == pytest.approx(141.9, abs=0.05)
        assert gates.get("out") == bit
