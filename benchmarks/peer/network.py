"""The paper's network in Brian2, in floating point, built and run once in C++ standalone mode.

This runs in Brian2's own environment and imports nothing of eventsim. Its one argument is a folder
that holds job.json and job.npz, and that receives the program and result.npz. Weights and
potentials are in units of efficacy.
"""

import json
import os
import sys
from pathlib import Path
from typing import Any

import brian2 as b2
import numpy as np

# A power of two near 1 ms. With 1 ms itself, rounding parts the clock of beats from that of ticks
# after a minute, and some beats are cleared a tick late.
TICK = b2.second / 1024
# Brian2 tests all thresholds and then delivers all spikes, which delays each layer by a tick.
# Giving each layer a slot of its own lets a spike cross the network in one tick, as on the chip.
SLOTS = ["encoder", "gaussian", "hidden", "inhibitory", "learning", "output"]
DELIVER, TEST, RESET, ADAPT = range(4)
#: Parameters, as `Section.to_dict` gives them.
Section = dict[str, Any]


def place(part: b2.BrianObject, slot: str, order: int) -> None:
    part.when, part.order = slot, order


def layer(
    name: str, size: int, model: str, threshold: str, reset: str, **options: Any
) -> b2.NeuronGroup:
    group = b2.NeuronGroup(size, model, threshold=threshold, reset=reset, name=name, **options)
    place(group.thresholder["spike"], name, TEST)
    place(group.resetter["spike"], name, RESET)
    return group


def lif_layer(name: str, size: int, neuron: Section, extra: str = "") -> b2.NeuronGroup:
    tau, threshold = neuron["tau_ticks"], neuron["threshold"]
    model = "v : 1" if tau is None else f"dv/dt = -v / ({tau} * TICK) : 1"
    kept = f"clip(v - {threshold}, 0, {threshold - 1})" if neuron["reset"] == "subtract" else 0
    return layer(
        name, size, f"{model}\n{extra}", f"v >= {threshold}", f"v = {kept}", method="exact"
    )


def replay(name: str, size: int, spikes: np.ndarray) -> b2.SpikeGeneratorGroup:
    """A layer that fires as told by rows of (tick, neuron)."""
    times = spikes[:, 0] * TICK
    return b2.SpikeGeneratorGroup(size, spikes[:, 1], times, when=name, order=TEST, name=name)


def connect(
    source: b2.Group, target: b2.Group, slot: str, pairs: Any, model: str = "", **rules: Any
) -> b2.Synapses:
    synapses = b2.Synapses(source, target, model, **rules)
    synapses.connect(i=pairs[0], j=pairs[1])
    if rules["on_pre"]:
        place(synapses.pre, slot, DELIVER)
    if "on_post" in rules:
        place(synapses.post, "learning", ADAPT)
    return synapses


def within_windows(shape: tuple[int, int], sources_a_window: int) -> np.ndarray:
    """The (source, target) of each weight of a matrix [source, neuron of its window]."""
    source, neuron = np.indices(shape).reshape(2, -1)
    return np.array([source, source // sources_a_window * shape[1] + neuron])


def stdp_rules(hidden: Section, deliver: str) -> dict[str, Any]:
    stdp, top = hidden["stdp"], 2 ** hidden["neuron"]["efficacy_bits"]
    x = f"(w * {stdp['w_max'] / top})"
    gamma = f"(1 + {x} * {stdp['gamma_max']}) / (1 + {x})" if stdp["rule"] == "gamma" else 1
    kept = 1 - 2 ** -stdp["forgetting_shift"] if stdp["forgetting_shift"] else 1
    return {
        "model": f"""w : 1
            dpre_trace/dt = -pre_trace / ({stdp["tau_ticks"]} * TICK) : 1 (event-driven)
            dpost_trace/dt = -post_trace / ({stdp["tau_ticks"]} * TICK) : 1 (event-driven)""",
        "on_pre": f"""{deliver}
            w = clip(w - {stdp["a_minus"] * top} * {gamma} * post_trace, 0, {top})
            post_trace = 0
            pre_trace = clip(pre_trace + {stdp["a_plus"] * top}, 0, {top})""",
        "on_post": f"""w = clip({kept} * w + pre_trace, 0, {top})
            post_trace = 1""",
    }


def inhibition_rules(hidden: Section, delivers: bool) -> dict[str, Any]:
    inhibition, top = hidden["inhibition"], 2 ** hidden["neuron"]["efficacy_bits"]
    strength, floor = 2 ** inhibition["strength_shift"], -hidden["neuron"]["threshold"]
    bound = hidden["stdp"]["w_max"] * strength / top if inhibition["rule"] == "bounded" else 0
    return {
        "model": "w : 1",
        "on_pre": f"v_post = clip(v_post - {strength} * w, {floor}, inf)" if delivers else None,
        "on_post": f"""close = int(t - fired_at_pre < {inhibition["lambda_ticks"] + 0.5} * TICK)
            up = {inhibition["b_minus"] * top} / (1 + {bound} * w)
            change = close * up - (1 - close) * {inhibition["b_plus"] * top}
            w = clip(w + int(fired_at_pre >= 0 * TICK) * change, 0, {top})""",
    }


def build(params: Section, learning: bool, job: dict[str, np.ndarray]) -> dict[str, Any]:
    """The network's parts by name."""
    beat = params["ticks"] * TICK
    cells, size = job["hidden"].shape
    neurons, classes = job["output"].shape
    each_cell = [np.arange(cells)] * 2
    replayed = "hidden_spikes" in job

    if "encoder_spikes" in job:
        encoder = replay("encoder", cells, job["encoder_spikes"])
    else:
        rates = {"rates": b2.TimedArray(job["rates"], beat)}
        encoder = layer("encoder", cells, "p : 1", "rand() < p", "", namespace=rates)
        encoder.run_regularly("p = rates(t, i)", beat)

    gaussian = layer("gaussian", cells, "charge : 1", "charge >= 1", "charge -= 1")
    gaussian.run_regularly("charge = 0.5", beat)
    gains = connect(encoder, gaussian, "gaussian", each_cell, "g : 1", on_pre="charge_post += g")
    gains.g = job["gains"]

    if replayed:
        hidden = replay("hidden", neurons, job["hidden_spikes"])
    else:
        hidden = lif_layer("hidden", neurons, params["hidden"]["neuron"])
        hidden.run_regularly("v = 0", beat)
    deliver = "" if replayed else "v_post += w"
    fixed = {"model": "w : 1", "on_pre": deliver}
    pairs = within_windows((cells, size), cells * size // neurons)
    rules = stdp_rules(params["hidden"], deliver) if learning else fixed
    excitatory = connect(gaussian, hidden, "hidden", pairs, **rules)
    excitatory.w = job["hidden"].ravel()

    output = lif_layer("output", classes, params["output"]["neuron"], "fired : 1")
    output.event_codes["spike"] += "\nfired += 1"
    output.run_regularly("v = 0\nfired = 0", beat, order=1)
    pairs = within_windows((neurons, classes), neurons)
    votes = connect(hidden, output, "output", pairs, "w : 1", on_pre="v_post += w")
    votes.w = job["output"].ravel()

    parts = {"encoder": encoder, "gaussian": gaussian, "hidden": hidden, "output": output}
    parts |= {"gains": gains, "excitatory": excitatory, "votes": votes}
    # Each beat's result is read at the start of the next, before it is cleared.
    parts["scores"] = b2.StateMonitor(output, ["fired", "v"], record=True, dt=beat)
    if learning:
        excitatory.run_regularly("pre_trace = 0\npost_trace = 0", beat)
        model = "driven : boolean\nfired_at : second"
        partner = layer("inhibitory", neurons, model, "driven", "driven = False\nfired_at = t")
        partner.run_regularly("fired_at = -TICK", beat)
        pairs = [np.flatnonzero(job["inhibits"])] * 2
        drive = connect(hidden, partner, "inhibitory", pairs, on_pre="driven_post = True")
        pairs = within_windows((neurons, size), size)[:, job["lateral"].ravel()]
        rules = inhibition_rules(params["hidden"], not replayed)
        lateral = connect(partner, hidden, "learning", pairs, **rules)
        lateral.w = job["inhibitory"][job["lateral"]]
        parts |= {"inhibitory": partner, "drive": drive, "lateral": lateral}
    return parts


def main(folder: Path) -> None:
    settings = json.loads((folder / "job.json").read_text())
    params, learning = settings["params"], settings["learning"]
    b2.set_device("cpp_standalone", build_on_run=False)
    b2.prefs.devices.cpp_standalone.extra_make_args_unix = [f"-j{os.cpu_count()}"]
    # Brian2 cannot tell that saturating inhibition gives the same in any order.
    b2.BrianLogger.suppress_hierarchy("brian2.codegen.generators.base")
    b2.defaultclock.dt = TICK
    b2.seed(0)
    job = dict(np.load(folder / "job.npz"))
    if "encoder_spikes" in job:  # A check is not timed, and so builds sooner and without fast-math.
        b2.prefs.codegen.cpp.extra_compile_args_gcc = ["-w", "-O0", "-std=c++11"]
    parts = build(params, learning, job)
    counters = {name: b2.SpikeMonitor(parts[name], record=False) for name in SLOTS if name in parts}
    network = b2.Network(*parts.values(), *counters.values())
    network.schedule = ["start", "groups", *SLOTS, "end"]
    network.run(settings["beats"] * params["ticks"] * TICK, namespace={"TICK": TICK})
    b2.device.build(directory=str(folder / "program"), with_output=False)

    spikes, v = (
        np.column_stack([getattr(parts["scores"], name)[:, 1:], getattr(parts["output"], name)[:]])
        for name in ("fired", "v")
    )
    result = {f"{name}_spikes": counter.num_spikes for name, counter in counters.items()}
    result["winners"] = (spikes * params["output"]["neuron"]["threshold"] + v).argmax(axis=0)
    result["synaptic_events"] = sum(
        counters[synapses.source.name].count[:][synapses.i[:]].sum()
        for synapses in parts.values()
        if isinstance(synapses, b2.Synapses)
    )
    if learning:
        result |= {"hidden": parts["excitatory"].w[:], "inhibitory": parts["lateral"].w[:]}
    np.savez(folder / "result.npz", **result)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
