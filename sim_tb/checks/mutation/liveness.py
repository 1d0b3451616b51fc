"""Which bits of a netlist can reach an output at all. Yosys keeps a memory's unread columns."""

from collections import defaultdict
from collections.abc import Iterator

from sim_tb.checks.mutation.unrolling import Netlist

_ALL = -1
_BITWISE = ("and", "or", "xor", "xnor", "not", "uext")


def live_bits(netlist: Netlist) -> dict[int, int]:
    """A mask for each node. That of a memory holds for each of its words."""
    live: dict[int, int] = defaultdict(int)
    waiting = [(node, _ALL) for node in netlist.outputs.values()]
    while waiting:
        node, mask = waiting.pop()
        mask &= (1 << netlist.widths[node]) - 1
        if mask & ~live[node]:
            live[node] |= mask
            waiting.extend(_needs(netlist, node, live[node]))
    return live


def _needs(netlist: Netlist, node: int, mask: int) -> Iterator[tuple[int, int]]:
    if node in netlist.following:
        yield netlist.following[node], mask
    kind, words = netlist.logic.get(node, ("const", []))
    if kind == "const":
        return
    numbers = [int(word) for word in words if word.isdecimal()]
    if kind == "slice":
        masks = [mask << numbers[2]]
    elif kind == "concat":
        masks = [mask >> netlist.widths[numbers[1]], mask]
    elif kind in _BITWISE:
        masks = [mask] * (1 if kind == "uext" else len(numbers))
    else:
        by_kind = {"ite": [_ALL, mask, mask], "read": [mask, _ALL], "write": [mask, _ALL, mask]}
        masks = (by_kind | {"sext": [_ALL]}).get(kind, [_ALL] * len(numbers))
    yield from zip(numbers, masks, strict=False)
