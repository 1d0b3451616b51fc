"""Mapping a design to an FPGA's cells with Yosys."""

import json
from pathlib import Path

from hdl.synthesis.boards import DESIGN, Board
from hdl.synthesis.memories import choose_styles, read_memories
from hdl.yowasp import YOSYS, run_tool

# Logic cells are scarcer on an iCE40 than time is, so ABC maps for area, and several times over.
_FOR_AREA = "&dch;&if,-a,{W};&mfs"
_ABC_SCRIPT = f"+&scorr;&sweep;&dc2;{_FOR_AREA}" + f";&st;{_FOR_AREA};&st;&syn2;{_FOR_AREA}" * 2
# Yosys 0.71 shuffles a block RAM's contents with XOR, so each bit that it has left undefined
# destroys another. They are defined between choosing the blocks and filling them.
_KEEP_CONTENTS = (
    "memory_libmap -lib +/ice40/brams.txt -lib +/ice40/spram.txt -no-auto-huge",
    "setundef -zero -params t:$__ICE40_RAM4K_",
)


def map_to_cells(board: Board, top: str, read: list[str], write: list[str], folder: Path) -> str:
    """Synthesise `top` between the commands `read` and `write`, and return the log."""
    synth = f"{board.family.synth} -top {top}"

    def yosys(*commands: str) -> str:
        return run_tool(YOSYS, "yosys", ["-p", "; ".join(commands)], folder)

    if board.scarce_memory is None:
        return yosys(*read, synth, *write)
    # A trial shows how many block RAMs each memory would take.
    log = yosys(
        *read,
        # A flip-flop that starts at 1 costs an inverter, and the reset at power-on sets it anyway.
        f"proc; setattr -unset init {DESIGN}_*/w:*",
        f"{synth} -run :map_ram",
        f"select {top}; write_rtlil -selected coarse.il; select -clear",
        # This bares the address of a write port, to be compared with that of the read port.
        "opt_expr -mux_undef; opt_clean",
        "json -o memories.json t:$mem_v2",
        f"{synth} -run map_ram:map_ffram",
        "select -write blocks.txt t:SB_RAM40_4K*",
    )
    modules = json.loads((folder / "memories.json").read_text())["modules"]
    cells = modules[top]["cells"] if modules else {}
    memories = read_memories(cells, (folder / "blocks.txt").read_text().split())
    moves = [
        f'setattr -set ram_style "{style}" {top}/c:{name}'
        for name, style in choose_styles(memories, board.scarce_memory).items()
    ]
    resume = ["read_rtlil coarse.il", f"{synth} -run :flatten"]
    for_area = f'scratchpad -set abc9.script "{_ABC_SCRIPT}"'
    return log + yosys(*resume, *moves, *_KEEP_CONTENTS, for_area, f"{synth} -run map_ram:", *write)
