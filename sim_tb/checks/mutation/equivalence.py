"""Proves that a fault can never show at the ports.

The proof is that the fault, acting for one clock alone, changes no output and leaves no trace in
the live state a few clocks later. If that is so at every clock of the mutant's life, then its
faulty clocks can be mended one by one, from the last to the first, and no output ever changes.
"""

import subprocess
from itertools import pairwise

from hdl.yowasp import ToolFailed
from sim_tb.checks.mutation.bench import SELECTOR
from sim_tb.checks.mutation.liveness import live_bits
from sim_tb.checks.mutation.unrolling import Netlist, Terms, Unrolling
from sim_tb.checks.programs import find_programs

_TIMEOUT_S = 10
_HELD_BY_HOST = ("bus__request", "bus__write", "bus__address", "bus__write_data")
_STROBES = {
    "peak": "beats__valid",
    "m_axis_result_tdata": "m_axis_result_tvalid",
    "m_axis_result_tuser": "m_axis_result_tvalid",
    "s_axil_rdata": "s_axil_rvalid",
    "s_axil_rresp": "s_axil_rvalid",
    "s_axil_bresp": "s_axil_bvalid",
}


def is_equivalent(netlist: Netlist, mutant: int, *, lead: int, fade: int) -> bool:
    """`lead` clocks run from any state at all up to the fault, which has `fade` clocks to go.

    False means only that there is no proof. More clocks prove more, and take longer.
    """
    return _fades(netlist, mutant, lead, fade, from_power_up=False) and all(
        _fades(netlist, mutant, early, fade, from_power_up=True) for early in range(lead)
    )


def _fades(netlist: Netlist, mutant: int, lead: int, fade: int, *, from_power_up: bool) -> bool:
    smt, selector = Unrolling(netlist), netlist.inputs[SELECTOR]
    on, off = ({selector: f"(_ bv{number} {netlist.widths[selector]})"} for number in (mutant, 0))
    clocks = [smt.free([*netlist.inputs.values()]) for _ in range(lead + fade)]
    sound = smt.power_up() if from_power_up else smt.free(netlist.states)
    dones, differences = [], []
    for inputs in clocks[:lead]:
        outputs, sound = smt.clock(sound, inputs | on)
        dones.append(outputs.get("bus__done"))
    faulty = sound
    for since, inputs in enumerate(clocks[lead:]):
        outputs, sound = smt.clock(sound, inputs | off)
        others, faulty = smt.clock(faulty, inputs | (off if since else on))
        dones.append(outputs.get("bus__done"))
        differences += [_shows(name, outputs, others) for name in outputs]
    live = live_bits(netlist)
    for node in netlist.states:
        pair = [sound[node], faulty[node]]
        if (sort := netlist.addresses.get(node)) is not None:
            address = smt.free([sort])[sort]
            pair = [f"(select {memory} {address})" for memory in pair]
        mask = f"(_ bv{live[node]} {netlist.widths[node]})"
        differences.append(f"(distinct (bvand {pair[0]} {mask}) (bvand {pair[1]} {mask}))")
    for (now, later), done in zip(pairwise(clocks), dones, strict=False):
        if done:
            smt.lines.append(_host_waits(netlist, now, later, done))
    return _is_impossible([*smt.lines, f"(assert (or {' '.join(differences)}))", "(check-sat)"])


def _shows(name: str, outputs: dict[str, str], others: dict[str, str]) -> str:
    """What goes with a `valid`, or with the bus's `done`, matters only then."""
    port = name.rpartition("__")[0]
    strobe = _STROBES.get(name, "bus__done" if port == "bus" else f"{port}__valid")
    differs = f"(distinct {outputs[name]} {others[name]})"
    if strobe == name or strobe not in outputs:
        return differs
    return f"(and (= {outputs[strobe]} #b1) {differs})"


def _host_waits(netlist: Netlist, now: Terms, later: Terms, done: str) -> str:
    request, reset = now[netlist.inputs["bus__request"]], netlist.inputs["rst"]
    ended = f"(bvor {done} {now[reset]} {later[reset]})"
    nodes = [netlist.inputs[name] for name in _HELD_BY_HOST]
    held = " ".join(f"(= {now[node]} {later[node]})" for node in nodes)
    return f"(assert (=> (and (= {request} #b1) (= {ended} #b0)) (and {held})))"


def _is_impossible(lines: list[str]) -> bool:
    done = subprocess.run(
        ["yices-smt2", f"--timeout={_TIMEOUT_S}"],
        input="\n".join(lines),
        env=find_programs("yices-smt2"),
        capture_output=True,
        text=True,
    )
    if done.stdout.strip() not in ("sat", "unsat", "unknown", "timeout"):
        raise ToolFailed("Yices", done.stdout + done.stderr)
    return done.stdout.strip() == "unsat"
