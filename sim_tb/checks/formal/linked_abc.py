"""`python -m` this stands in for `yosys-abc -c COMMANDS`, which SymbiYosys calls for PDR.

YoWASP has no such program, but its Yosys has ABC linked in, and can hand it a script. What ABC
prints there is lost, so its verdict comes through a file, and is put into ABC's usual words.
"""

import sys
from pathlib import Path

from hdl.yowasp import YOSYS, run_tool

# The `abc` pass runs only if it has a gate to map, and wants that gate back afterwards.
_GATE = "module gate(input a, b, output y); assign y = a & b; endmodule\n"
_SCRIPT = "write_blif gate.blif\n{}\nwrite_status verdict\nread_blif gate.blif\n"


def main(commands: str) -> None:
    Path("gate.v").write_text(_GATE)
    Path("abc.script").write_text(_SCRIPT.format(commands))
    passes = "read_verilog gate.v; simplemap; abc -script abc.script"
    run_tool(YOSYS, "yosys", ["-q", "-p", passes], Path.cwd())
    match Path("verdict").read_text().split():
        case ["snl_UNSAT", *_]:
            print("Property proved.")
        case ["snl_SAT", _, _, output, frame, *_]:
            print(f"Output {output} of miter proof was asserted in frame {frame}.")


if __name__ == "__main__":
    main(sys.argv[-1])
