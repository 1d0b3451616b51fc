"""Where an iCE40's memories go. Yosys chooses for each alone, and never counts the block RAMs."""

from typing import NamedTuple

#: Roughly, the logic cells that a bit takes in a memory that is written, and in a table.
_CELLS_A_RAM_BIT, _CELLS_A_TABLE_BIT = 1.8, 0.1
#: No iCE40 has room for more, and Yosys would take minutes to show it.
_MOST_CELLS_MOVED = 3000
_LEAST_CELLS_WORTH_A_BLOCK = 20
_BLOCK_WIDTH, _BLOCK_DEPTH, _SPRAM_DEPTH = 16, 256, 16384


class Supply(NamedTuple):
    block_rams: int
    sprams: int


class Memory(NamedTuple):
    name: str
    #: The block RAMs that Yosys gives it.
    blocks: int
    #: What it would take as logic.
    cells: float
    fits_spram: bool
    #: It is a table that Yosys builds from logic, and one block RAM could hold.
    fits_block: bool


def read_memories(cells: dict[str, dict], blocks: list[str]) -> list[Memory]:
    """From Yosys's JSON of `$mem_v2` cells, and the names of the block RAMs made of them."""
    memories = []
    for name, cell in cells.items():
        parameters, wires = cell["parameters"], cell["connections"]
        width, depth, readers, writers, clocked = (
            int(parameters[key], 2)
            for key in ("WIDTH", "SIZE", "RD_PORTS", "WR_PORTS", "RD_CLK_ENABLE")
        )
        used = sum(f"/{name}." in block for block in blocks)
        simple = readers == clocked == 1 and width <= _BLOCK_WIDTH
        single_port = wires["RD_ADDR"] == wires["WR_ADDR"] and set(parameters["INIT"]) == {"x"}
        memories.append(
            Memory(
                name,
                blocks=used,
                cells=width * depth * (_CELLS_A_RAM_BIT if writers else _CELLS_A_TABLE_BIT),
                fits_spram=simple and single_port and depth <= _SPRAM_DEPTH,
                fits_block=simple and not (writers or used) and depth <= _BLOCK_DEPTH,
            )
        )
    return memories


def choose_styles(memories: list[Memory], supply: Supply) -> dict[str, str]:
    """Yosys's `ram_style` for each memory that is to move."""
    spare = supply.block_rams - sum(memory.blocks for memory in memories)
    if spare >= 0:
        tables = [m for m in memories if m.fits_block and m.cells >= _LEAST_CELLS_WORTH_A_BLOCK]
        return {m.name: "block" for m in sorted(tables, key=lambda m: -m.cells)[:spare]}

    in_blocks = [memory for memory in memories if memory.blocks]
    huge = sorted((m for m in in_blocks if m.fits_spram), key=lambda m: -m.blocks)[: supply.sprams]
    spare += sum(memory.blocks for memory in huge)
    logic = []
    for memory in sorted(in_blocks, key=lambda m: m.cells / m.blocks):
        if spare < 0 and memory not in huge:
            logic.append(memory)
            spare += memory.blocks
    if sum(memory.cells for memory in logic) > _MOST_CELLS_MOVED:
        logic = []
    return {m.name: "huge" for m in huge} | {m.name: "logic" for m in logic}
