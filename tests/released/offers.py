"""What the code offers now, in the form of the pins. It runs on version 0.1.0 too."""

import argparse
import dataclasses
import hashlib
import importlib
import inspect
import io
import json
import re
from contextlib import redirect_stdout
from pathlib import Path

import eventsim
from eventsim.cli import main
from eventsim.cli.dispatch import make_parser
from eventsim.params.network import LifCoreParameters
from hdl.chip import protocol
from hdl.registers import definition as regs
from hdl.registers.documents import c_header
from hdl.synthesis.boards import BOARDS
from tests.databases import quick, write_patient
from tests.released.pinned import keys_of

PROFILES = ("lean", "paper")
FORMAT_1 = Path(__file__).parents[1] / "eventsim" / "model" / "released"
MODELS = {
    "lean": Path(eventsim.__file__).parent / "model" / "lean.json",
    "v1-lean": FORMAT_1 / "v1-lean.json",
    "v1-paper": FORMAT_1 / "v1-paper.json",
}
#: Not in any `__all__`, but public functions hand them out.
HANDED_OUT = {
    "Beat": "hdl.host.driver",
    "Figures": "eventsim.score.confusion",
    "Unreadable": "eventsim.recording",
    "Weights": "eventsim.model.weights",
}


def places(names):
    return {name: place for place, name in enumerate(names)}


def digest(values):
    return hashlib.sha256(json.dumps(values.tolist()).encode()).hexdigest()[:16]


def names():
    found = {}
    for package in map(importlib.import_module, ("eventsim", "hdl", "sim_tb")):
        found |= {f"{package.__name__}.{name}": getattr(package, name) for name in package.__all__}
    found |= {
        name: getattr(importlib.import_module(home), name) for name, home in HANDED_OUT.items()
    }
    return {
        name: _class(each) if inspect.isclass(each) else _call(each) for name, each in found.items()
    }


def _class(cls):
    if issubclass(cls, BaseException):
        return {"bases": {base.__name__: True for base in cls.__mro__[1:]}}
    own = {name for base in cls.__mro__ if base.__module__ != "builtins" for name in vars(base)}
    if dataclasses.is_dataclass(cls):
        own |= {field.name for field in dataclasses.fields(cls)}
    members = {
        name: _call(member) if inspect.isroutine(member := getattr(cls, name, None)) else {}
        for name in sorted(own)
        if not name.startswith("_") or name in ("__enter__", "__exit__")
    }
    as_tuple = {"tuple": places(cls._fields)} if issubclass(cls, tuple) else {}
    return _call(cls) | {"members": members} | as_tuple


def _call(function):
    if not callable(function):  # A cached property passes for a routine.
        return {}
    arguments = {}
    for place, (name, each) in enumerate(inspect.signature(function).parameters.items()):
        if name.startswith("_"):
            continue
        arguments[name] = {"kind": each.kind.name.lower()}
        if each.kind is not each.KEYWORD_ONLY:
            arguments[name]["place"] = place
        if each.default is not each.empty:
            arguments[name]["default"] = getattr(each.default, "__name__", repr(each.default))
    return {"arguments": arguments}


def flags(parser=None, command="eventsim"):
    parser, commands, arguments = parser or make_parser(), {}, {}
    positionals = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                commands |= flags(inner, f"{command} {name}")
            continue
        about = {"values": action.nargs, "action": type(action).__name__.strip("_")}
        if not action.required:
            about["default"] = str(action.default)
        if action.choices:
            about["choices"] = dict.fromkeys(action.choices, True)
        for flag in action.option_strings or [f"positional {positionals.index(action)}"]:
            arguments[flag] = about
    return {command: {"arguments": arguments}} | commands


def settings():
    """The values too: files that leave a parameter out rely on its default."""
    bare = eventsim.Parameters()
    sets = {name: eventsim.profile(name) for name in PROFILES} | {
        "defaults": bare,
        "template defaults": bare.changed({"front_end": {"kind": "template"}}),
    }
    return {name: dict(_dotted(params.to_dict())) for name, params in sets.items()}


def _dotted(section, prefix=""):
    for name, value in section.items():
        if isinstance(value, dict):
            yield from _dotted(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def hardware():
    networks = {name: eventsim.profile(name) for name in PROFILES} | {"lif": LifCoreParameters()}
    return {
        "header": dict(re.findall(r"#define (\w+) (\w+)", c_header(networks["paper"]))),
        "registers": {
            each.name: [each.address, each.access, each.reset] for each in regs.REGISTERS
        },
        "layout": {name: f"0x{regs.layout_checksum(each):08X}" for name, each in networks.items()},
        "weights": {
            name: {
                block.name: [block.address, list(block.shape), block.bits]
                for block in regs.weight_blocks(params)
            }
            for name, params in networks.items()
        },
        "bus": {name: getattr(regs, name) for name in ("WORD_BITS", "REGION_BITS", "LABEL_BITS")},
        "uart": {
            **{n: v for n, v in vars(protocol).items() if n.isupper() and isinstance(v, int)},
            "crc of 123456789": protocol.CRC(data_width=8).compute(b"123456789"),
            "operations": {each.name: each.value for each in protocol.Operation},
            "header": _layout(protocol.HEADER),
            "state": _layout(protocol.STATE),
        },
        "boards": {name: board.clock_hz for name, board in BOARDS.items()},
    }


def _layout(layout):
    fields = {name: [field.offset, field.width] for name, field in layout if name != "reserved"}
    return fields | {"bits": layout.size}


def run(*words):
    with redirect_stdout(io.StringIO()) as out:
        main([*map(str, words), "--json"])
    return json.loads(out.getvalue())


def outputs(folder):
    """The JSON keys and CSV columns of the commands that are quick."""
    for seed in (1, 2):
        write_patient(folder / "pool", f"p{seed}", seed, minutes=2)
    record = write_patient(folder / "data", "a", 10)
    for name in PROFILES:
        (folder / f"{name}.json").write_text(json.dumps(quick(name).to_dict()))
    (folder / "grid.toml").write_text(
        'data = "data"\npool = "pool"\nbase = "lean.json"\n[vary]\nhidden.neurons = [2]\n'
    )
    (folder / "gap.csv").write_text("0.1\n0.2\n" * 360 + "nan\n" * 720 + "0.1\n0.2\n" * 360)
    lean, alone = ("--model", MODELS["lean"]), ("--jobs", 1)
    training = ("--profile", folder / "lean.json", "--pool", folder / "pool")
    scoring = ("evaluate", folder / "data", *alone, *training)
    commands = {
        "train": ("train", record, *training, "-o", folder / "model.json"),
        "classify": ("classify", record, *lean, "-o", folder / "beats.csv"),
        "classify a gap": ("classify", folder / "gap.csv", "--fs", 360, "--unit", "mV", *lean),
        "evaluate": (*scoring, "--ablate", "--predictions", folder / "out"),
        "sweep": ("sweep", folder / "grid.toml", *alone, "-o", folder / "out"),
        "export": ("export", record, *lean, "--beats", 2, "-o", folder / "lean.nir"),
        "error": ("classify", folder / "absent.csv", *lean),
    }
    keys = {name: keys_of(run(*words)) for name, words in commands.items()}
    keys["model file"] = keys_of(json.loads((folder / "model.json").read_text()))
    tables = {"classify": "beats.csv", "evaluate": "out/a.csv", "sweep": "out/sweep.csv"}
    columns = {
        name: places((folder / file).read_text().partition("\n")[0].split(","))
        for name, file in tables.items()
    }
    return {"keys": keys, "columns": columns}


def sample_recording():
    return eventsim.open_recording(FORMAT_1 / "synthetic-uv.npy", fs=360, unit="uV")


def answers(recording, model):
    result = eventsim.classify(recording, model, peaks="detect")
    summary = result.to_dict()
    return {
        "peaks": digest(result.samples),
        "classes": digest(result.classes),
        "events": digest(result.events),
        "beats": summary["classes"],
        "spikes": {name: layer["spikes_per_beat"] for name, layer in summary["layers"].items()},
        "cycles": summary["cycles_per_beat"],
    }


def learnt(name, folder):
    """The weights that a profile learns afresh, and then by adapting."""
    write_patient(folder / "pool", "p1", 1, minutes=2)
    first, second = (write_patient(folder, f"a{seed}", seed, minutes=2) for seed in (10, 11))
    trained = eventsim.train(first, profile=quick(name), pool=folder / "pool", seed=3)
    adapted = eventsim.train(second, start=trained, peaks="detect")
    return {"trained": weights_of(trained), "adapted": weights_of(adapted)}


def weights_of(model):
    return {name: digest(values) for name, values in model.weights._asdict().items()}
