"""Mapping a design to an FPGA's cells with Yosys."""

import json
from pathlib import Path

from hdl.synthesis.boards import Board
from hdl.synthesis.tools import YOSYS, ToolFailed, run_tool

_MEMORIES_NAME, _BLOCKS_NAME = "memories.json", "blocks.txt"
_BLOCK_RAM = "t:SB_RAM40_4K*"
#: Roughly, the logic cells that a bit takes in a memory that is written and in a table.
_CELLS_A_RAM_BIT, _CELLS_A_ROM_BIT = 1.8, 0.1
#: No iCE40 has room for more. Yosys would take minutes to show it.
_MOST_CELLS_MOVED = 3000


def map_to_cells(board: Board, top: str, read: list[str], write: list[str], folder: Path) -> str:
    """Synthesise `top` between the commands `read` and `write`, and return the log."""
    synth = f"{board.family.synth} -top {top}"

    def yosys(*commands: str) -> str:
        return run_tool(YOSYS, "yosys", ["-p", "; ".join([*read, *commands, *write])], folder)

    if board.block_rams is None:
        return yosys(synth)
    coarse = f"{synth} -run :map_ram"
    try:
        return yosys(
            coarse,
            f"json -o {_MEMORIES_NAME} t:$mem_v2",
            f"{synth} -run map_ram:map_ffram",
            f"select -write {_BLOCKS_NAME} {_BLOCK_RAM}",
            f"select -assert-max {board.block_rams} {_BLOCK_RAM}",
            f"{synth} -run map_ffram:",
        )
    except ToolFailed:
        listed = folder / _BLOCKS_NAME
        blocks = listed.read_text().split() if listed.exists() else []
        if len(blocks) <= board.block_rams:
            raise
    memories = json.loads((folder / _MEMORIES_NAME).read_text())["modules"][top]["cells"]
    moved = _cheapest_in_logic(memories, blocks, len(blocks) - board.block_rams)
    moves = [f'setattr -set ram_style "logic" {top}/c:{name}' for name in moved]
    return yosys(coarse, *moves, f"{synth} -run map_ram:")


def _cheapest_in_logic(memories: dict[str, dict], blocks: list[str], excess: int) -> list[str]:
    """Memories that free `excess` of the `blocks`, or none if that cannot help."""
    options = []
    for name, memory in memories.items():
        width, depth, writers = (
            int(memory["parameters"][key], 2) for key in ("WIDTH", "SIZE", "WR_PORTS")
        )
        cells = width * depth * (_CELLS_A_RAM_BIT if writers else _CELLS_A_ROM_BIT)
        if freed := sum(f"/{name}." in block for block in blocks):
            options.append((cells / freed, name, cells, freed))
    moved, spent = [], 0.0
    for _, name, cells, freed in sorted(options):
        if excess > 0:
            moved.append(name)
            spent, excess = spent + cells, excess - freed
    return moved if spent <= _MOST_CELLS_MOVED else []
