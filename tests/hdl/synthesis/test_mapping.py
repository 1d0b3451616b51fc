import json
import random

from hdl.synthesis.boards import ICEBREAKER
from hdl.synthesis.mapping import map_to_cells

TABLES = """
module top(input clk, input [6:0] address, output reg [12:0] word);
  reg [12:0] words[0:127];
  initial begin %s end
  always @(posedge clk) word <= words[address];
endmodule
"""


def test_a_table_that_does_not_fill_its_block_ram_keeps_every_bit(tmp_path):
    words = random.Random(0).sample(range(1 << 13), 128)
    contents = "".join(f"words[{place}] = {word};" for place, word in enumerate(words))
    (tmp_path / "top.v").write_text(TABLES % contents)
    map_to_cells(ICEBREAKER, "top", ["read_verilog top.v"], ["write_json top.json"], tmp_path)
    cells = json.loads((tmp_path / "top.json").read_text())["modules"]["top"]["cells"]
    (block,) = (cell["parameters"] for cell in cells.values() if cell["type"] == "SB_RAM40_4K")
    bits = "".join(value for name, value in block.items() if name.startswith("INIT_"))
    assert bits.count("1") == sum(word.bit_count() for word in words)
