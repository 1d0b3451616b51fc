"""A BTOR2 netlist as SMT-LIB, one clock at a time."""

from pathlib import Path

#: By the number of a node, the name of its term.
Terms = dict[int, str]
_RENAMED = {"srl": "bvlshr", "sra": "bvashr", "sll": "bvshl", "read": "select", "write": "store"}
_RENAMED |= {"concat": "concat"}
_TESTS = {"eq": "=", "neq": "distinct"} | {
    f"{sign}{name}": f"bv{sign}{name.replace('te', 'e')}"
    for sign in "us"
    for name in ("gt", "gte", "lt", "lte")
}


class Netlist:
    def __init__(self, path: Path) -> None:
        self.inputs: dict[str, int] = {}
        self.outputs: dict[str, int] = {}
        self.states: list[int] = []
        self.initial: dict[int, int] = {}
        self.following: dict[int, int] = {}
        self.sorts: dict[int, str] = {}
        #: Of a memory, that of its words.
        self.widths: dict[int, int] = {}
        #: By memory, the sort of its addresses.
        self.addresses: dict[int, int] = {}
        self.logic: dict[int, tuple[str, list[str]]] = {}
        for line in path.read_text().splitlines():
            if words := line.partition(";")[0].split():
                self._add(int(words[0]), words[1], words[2:])

    def _add(self, node: int, kind: str, words: list[str]) -> None:
        if kind == "sort" and words[0] == "bitvec":
            self.sorts[node], self.widths[node] = f"(_ BitVec {words[1]})", int(words[1])
        elif kind == "sort":
            self.sorts[node] = f"(Array {self.sorts[int(words[1])]} {self.sorts[int(words[2])]})"
            self.addresses[node], self.widths[node] = int(words[1]), self.widths[int(words[2])]
        elif kind == "output":
            self.outputs[words[1]] = int(words[0])
        elif kind in ("init", "next"):
            (self.initial if kind == "init" else self.following)[int(words[1])] = int(words[2])
        else:
            self.sorts[node] = self.sorts[int(words[0])]
            self.widths[node] = self.widths[int(words[0])]
            if int(words[0]) in self.addresses:
                self.addresses[node] = self.addresses[int(words[0])]
            if kind == "input":
                self.inputs[words[1] if words[1:] else str(node)] = node
            elif kind == "state":
                self.states.append(node)
            else:
                self.logic[node] = kind, words[1:]


class Unrolling:
    """Gathers the `lines` of one question to a solver."""

    def __init__(self, netlist: Netlist) -> None:
        self.netlist = netlist
        self.lines = ["(set-logic QF_ABV)"]
        self._names: dict[str, str] = {}

    def free(self, nodes: list[int]) -> Terms:
        terms = {node: f"v{len(self.lines)}_{node}" for node in nodes}
        self.lines += [f"(declare-const {terms[n]} {self.netlist.sorts[n]})" for n in nodes]
        return terms

    def power_up(self) -> Terms:
        """Registers have their first values. Memories may hold anything."""
        state = self.free(self.netlist.states)
        # A register with only some first bits takes the others from an input.
        terms = self._settled(state | self.free([*self.netlist.inputs.values()]))
        for node, value in self.netlist.initial.items():
            if node not in self.netlist.addresses:
                state[node] = terms[value]
        return state

    def clock(self, state: Terms, inputs: Terms) -> tuple[dict[str, str], Terms]:
        """The outputs, and the next state."""
        netlist, terms = self.netlist, self._settled(state | inputs)
        outputs = {name: terms[node] for name, node in netlist.outputs.items()}
        return outputs, {node: terms[netlist.following.get(node, node)] for node in state}

    def _settled(self, given: Terms) -> Terms:
        """With a term for all the logic that follows from these states and inputs."""
        terms = dict(given)
        for node in self.netlist.logic:
            formula = self._formula(node, terms)
            if formula not in self._names:
                self._names[formula] = name = f"t{len(self.lines)}"
                self.lines.append(f"(define-fun {name} () {self.netlist.sorts[node]} {formula})")
            terms[node] = self._names[formula]
        return terms

    def _formula(self, node: int, terms: Terms) -> str:
        kind, words = self.netlist.logic[node]
        if kind == "const":
            return f"#b{words[0]}"
        first = terms[int(words[0])]
        if kind == "slice":
            return f"((_ extract {words[1]} {words[2]}) {first})"
        if kind in ("uext", "sext"):
            return f"((_ {'zero' if kind == 'uext' else 'sign'}_extend {words[1]}) {first})"
        if kind in ("redor", "redand"):
            width = self.netlist.widths[int(words[0])]
            test = "distinct {} #b" + "0" * width if kind == "redor" else "= {} #b" + "1" * width
            return f"(ite ({test.format(first)}) #b1 #b0)"
        rest = " ".join(terms[int(word)] for word in words[1:] if word.isdecimal())
        if kind == "ite":
            return f"(ite (= {first} #b1) {rest})"
        if kind in _TESTS:
            return f"(ite ({_TESTS[kind]} {first} {rest}) #b1 #b0)"
        return f"({_RENAMED.get(kind, f'bv{kind}')} {first} {rest})"
