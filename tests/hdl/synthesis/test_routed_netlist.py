"""The whole chip's netlist takes minutes to simulate, so a small design stands in for it."""

import json
import subprocess

import pytest

from eventsim.cli import main
from hdl.synthesis.flow import build_bitstream

DESIGN = """
module eventsim_uart(input clk, input rst, input [3:0] divisor, input rx, output reg tx);
  reg [15:0] bits, entry, kept, product;
  (* ram_style = "block" *) reg [15:0] squares[0:255];
  (* ram_style = "huge" *) reg [15:0] words[0:255];
  integer k;
  initial for (k = 0; k < 256; k = k + 1) squares[k] = k * k + 7;
  always @(posedge clk) begin
    bits <= rst ? 0 : {bits, rx};
    entry <= squares[bits[7:0]];
    if (bits[9]) words[bits[1:0]] <= entry;
    else kept <= words[bits[1:0]];
    product <= entry[11:0] * bits[15:4];
    tx <= ^product ^ (entry > bits) ^ (bits[10] ? 1'b0 : ^kept);
  end
endmodule
"""
BENCH = """
module bench;
  reg clk = 0, rx = 0;
  wire routed, tx;
  integer same = 0, ones = 0, clock;
  eventsim_board board(clk, rx, routed);
  eventsim_uart source(clk, 1'b0, 4'd0, rx, tx);
  initial begin
    for (clock = 0; clock < 1500; clock = clock + 1) begin
      #1 clk = 1;
      #1 {clk, rx} = $random & 1;
      if (clock >= 1000) same = same + (routed === tx && tx !== 1'bx);
      if (clock >= 1000) ones = ones + tx;
    end
    $display(same, ones);
  end
endmodule
"""


def test_the_netlist_does_what_its_source_does_and_a_problem_stops_the_bitstream(tmp_path, icarus):
    def check(sources):
        # The netlist is meant for two states, and would never lose an X that the SPRAM gives.
        words = "reg [15:0] mem [0:16383];"
        cleared = f"{words} initial {{DATAOUT, mem[0], mem[1], mem[2], mem[3]}} = 0;"
        netlist = sources[0].read_text().replace("16'bx", "16'hDEAD").replace(words, cleared)
        (tmp_path / "bench.v").write_text(DESIGN + BENCH + netlist)
        subprocess.run(["iverilog", "-o", "sim", "bench.v"], cwd=tmp_path, check=True)
        return subprocess.check_output(["vvp", "sim"], cwd=tmp_path, text=True).split()

    result = build_bitstream(DESIGN, "icebreaker", tmp_path / "out", check=check)
    same, ones = map(int, result.problems)
    assert same == 500 and 150 < ones < 350
    assert min(result.bram, result.spram, result.dsp) == 1
    assert [file.name for file in (tmp_path / "out").iterdir()] == ["failure.log"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--board", "ulx3s", "--verify", "synthetic"], "choose the icebreaker"),
        (["--netlist", "--verify"], "verify --rtl"),
        (["--board", "icebreaker", "--verify", "synthetic", "--seconds", "1"], "more seconds"),
    ],
)
def test_what_cannot_be_verified_is_refused_before_synthesis(tmp_path, capsys, options, cause):
    assert main(["synth", "-o", str(tmp_path / "out"), "--json", *options]) == 2
    assert cause in json.loads(capsys.readouterr().out)["error"]
    assert not (tmp_path / "out").exists()
