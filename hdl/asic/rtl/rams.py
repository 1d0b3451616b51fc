"""Putting each RAM of an Amaranth netlist behind the wrapper that a user can replace."""

from collections import Counter

from amaranth.hdl import _nir as nir

RAM_MODULE = "eventsim_ram"


def wrap_rams(netlist: nir.Netlist) -> None:
    """Each memory must have one port of either kind, as `lower_memory` leaves them."""
    cells = netlist.cells
    writers = {
        cell.memory: index
        for index, cell in enumerate(cells)
        if isinstance(cell, nir.SyncWritePort)
    }
    banks: Counter[int] = Counter()
    for index, read in enumerate(cells):
        if not isinstance(read, nir.SyncReadPort):
            continue
        memory, write = cells[read.memory], cells[writers[read.memory]]
        # In the read port's place, the instance drives the same nets.
        cells[index] = nir.Instance(
            read.module_idx,
            type=RAM_MODULE,
            name=f"ram_{banks[read.module_idx]}",
            parameters={
                "WIDTH": memory.width,
                "DEPTH": memory.depth,
                "ADDRESS_BITS": len(read.addr),
                "PORTS": 1 if read.addr == write.addr else 2,
            },
            attributes={},
            ports_i={
                "clk": read.clk,
                "read": read.en,
                "read_address": read.addr,
                "write": write.en[0],
                "write_address": write.addr,
                "write_data": write.data,
            },
            ports_o={"read_data": (0, memory.width)},
            ports_io={},
            src_loc=None,
        )
        banks[read.module_idx] += 1
        for replaced in (read.memory, writers[read.memory]):
            netlist.modules[read.module_idx].cells.remove(replaced)
