"""What each port of a top means, for the comments in its Verilog and for its page."""

import re

from amaranth.lib import wiring

from hdl.registers.definition import FAMILY, NO_LABEL
from hdl.verilog import ports_of

HANDSHAKES = {
    "valid": "High while `{}` offers a word.",
    "ready": "`{}` moves its word in a clock in which this and valid are high.",
    "payload": "The word of `{}`.",
}
_CLASSES = "0 to 4 for N, S, V, F and Q"
_FAMILY = ", ".join(f"{field.name} ({field.bits})" for field in FAMILY.fields)
_LABEL = (
    f"In the reward stage, one label after each result: {_CLASSES}. {NO_LABEL} teaches nothing."
)
_EVENT = "From bit 0 up: address (12), tick (12), and kind (2), which is 0 spike, 1 flush or 2 end."
#: By pattern. Each may use the pattern's groups.
_MEANINGS = {
    "a?clk": "The clock, which acts at its rising edge.",
    "rst": "Synchronous reset, active high.",
    "aresetn": "Synchronous reset, active low.",
    "divisor": "Clocks a bit, at least 4. Tie it to a constant.",
    "rx": "Requests from the host: 8 data bits, no parity, 1 stop bit. It may be asynchronous.",
    "tx": "Replies to the host, in the same format.",
    "s_axis_sample_tdata": "A signed sample at 360 Hz and 200 counts a mV. -32768 is missing.",
    "m_axis_result_tdata": f"Bits 31:0 are the R peak's sample. Above is the class: {_CLASSES}.",
    "m_axis_result_tuser|family": f"With a result, its family. From bit 0 up: {_FAMILY}.",
    "s_axis_label_tdata|labels__payload": _LABEL,
    "s_axil_a[wr]addr": "AXI4-Lite: a byte offset from registers.md.",
    "s_axil_a[wr]prot": "AXI4-Lite: ignored.",
    "s_axil_wdata": "AXI4-Lite: the word to write.",
    "s_axil_wstrb": "AXI4-Lite: all four must be set.",
    "s_axil_rdata": "AXI4-Lite: the word that was read.",
    "s_axil_[br]resp": "AXI4-Lite: OKAY, or SLVERR for an access that is refused.",
    "beats__payload": "A beat's RR interval in samples, and then each of its signed samples.",
    "results__payload": f"A beat's class: {_CLASSES}.",
    "inputs__payload": f"An input's event. {_EVENT}",
    "outputs__payload": f"A neuron's event. {_EVENT}",
    "dropped": "Until the next episode: a spike was late, out of range or one too many.",
    "restart": "High for a clock at the restart command.",
    "bus__request": "Hold it, and the rest of the access, until `bus__done`.",
    "bus__write": "High to write, and low to read.",
    "bus__address": "In words: a byte offset from registers.md, divided by 4.",
    "bus__write_data": "The word to write.",
    "bus__done": "High for the last clock of an access.",
    "bus__read_data": "With `bus__done`: the word that was read.",
    "bus__error": "With `bus__done`: the access was refused.",
    r"trace__(\w+)__valid": "High for each spike of the {} layer. It may be left open.",
    r"trace__(\w+)__tick": "The tick of that spike.",
    r"trace__(\w+)__neuron": "The neuron of that spike.",
    r"(\w+?)(?:__|_t)?valid": HANDSHAKES["valid"],
    r"(\w+?)(?:__|_t)?ready": HANDSHAKES["ready"],
}


def meaning_of(port: str) -> str:
    for pattern, meaning in _MEANINGS.items():
        if found := re.fullmatch(pattern, port):
            return meaning.format(*found.groups())
    raise KeyError(f"the port {port} has no description")


def port_table(component: wiring.Component) -> str:
    ports = [(name, way.value, len(value)) for name, (value, way) in ports_of(component).items()]
    if "aclk" not in component.signature.members:
        ports = [("clk", "input", 1), ("rst", "input", 1), *ports]
    rows = [f"| `{name}` | {way} | {bits} | {meaning_of(name)} |\n" for name, way, bits in ports]
    return "| Port | Direction | Bits | Meaning |\n|---|---|--:|---|\n" + "".join(rows)
