# amaranth: UnusedElaboratable=no
import re
import subprocess

import pytest
from amaranth import Module, Signal
from amaranth.lib import memory, wiring
from amaranth.lib.wiring import In, Out

from eventsim.errors import EventsimError
from hdl.verilog import NO_INIT, to_verilog
from sim_tb.simulators.verilator import find_verilator


class Chooser(wiring.Component):
    """Its output depends on a register alone, so no input wakes its combinational block."""

    o: Out(4)

    def elaborate(self, platform):
        m = Module()
        count = Signal(3)
        m.d.sync += count.eq(count + 1)
        with m.If(count[0]):
            m.d.comb += self.o.eq(count)
        with m.Elif(~count[1]):
            m.d.comb += self.o.eq(9)
        return m


class Nest(wiring.Component):
    o: Out(4)

    def __init__(self, children):
        self._children = children
        super().__init__()

    def elaborate(self, platform):
        m = Module()
        for name, child in self._children.items():
            m.submodules[name] = child
        m.d.comb += self.o.eq(sum(child.o for child in self._children.values()))
        return m


class Memories(wiring.Component):
    address: In(2)
    o: Out(8)

    def elaborate(self, platform):
        m = Module()
        m.submodules.filled = filled = memory.Memory(shape=8, depth=4, init=[1, 2, 3, 4])
        m.submodules.blank = blank = memory.Memory(shape=8, depth=4, init=[], attrs=NO_INIT)
        source, write, read = filled.read_port(), blank.write_port(), blank.read_port()
        m.d.comb += [port.addr.eq(self.address) for port in (source, write, read)]
        m.d.comb += [write.data.eq(source.data), write.en.eq(1), self.o.eq(read.data)]
        return m


def nest():
    return Nest({"a": Nest({"b": Chooser()}), "a_b": Chooser()})


@pytest.fixture(scope="module")
def text():
    return to_verilog(nest(), "chip")


def test_modules_have_plain_and_distinct_names(text):
    names = re.findall(r"^module (\S+?) ?\(", text, re.MULTILINE)
    assert sorted(names) == ["chip", "chip_a", "chip_a_b", "chip_a_b_"]


def test_the_text_is_repeatable_and_names_no_source_file(text):
    assert text == to_verilog(nest(), "chip")
    assert not re.search(r"\.py|\.cc|src =", text)


def test_verilator_lint_is_silent(text, tmp_path):
    (tmp_path / "chip.v").write_text(text)
    verilator = find_verilator(tmp_path / "log")
    command = [verilator.program, "--lint-only", "--quiet", "chip.v"]
    lint = subprocess.run(command, cwd=tmp_path, env=verilator.environment, capture_output=True)
    assert (lint.returncode, lint.stderr) == (0, b"")


@pytest.mark.parametrize("language", ["-g2005", "-g2012"])
def test_combinational_blocks_settle_before_any_clock(text, tmp_path, icarus, language):
    probe = "module probe; wire [3:0] o; chip c(.o(o)); initial #1 $display(o); endmodule\n"
    (tmp_path / "chip.v").write_text(text + probe)
    subprocess.run(["iverilog", language, "-o", "probe", "chip.v"], cwd=tmp_path, check=True)
    shown = subprocess.check_output(["vvp", "probe"], cwd=tmp_path, text=True)
    assert shown.strip() == str((9 + 9) % 16)


def test_only_a_marked_memory_loses_its_initial_contents():
    text = to_verilog(Memories(), "memories")
    assert "filled[3] = 8'h04" in text
    assert "blank [3:0]" in text
    assert "blank[3] =" not in text


@pytest.mark.parametrize("name", ["", "2fast", "a b", "a;b", "chip\n", "module"])
def test_an_illegal_name_is_refused(name):
    with pytest.raises(EventsimError, match="Verilog"):
        to_verilog(Chooser(), name)
