"""Options that several commands share: `add_x` declares them, and `read_x` gives their object."""

from __future__ import annotations

import json
import warnings
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from eventsim.errors import EventsimError, EventsimWarning

if TYPE_CHECKING:
    from eventsim.model.model import Model
    from eventsim.params.network import Parameters
    from eventsim.recording import Recording
    from eventsim.score.energy import EnergyModel

_PRICED = ("spike", "synaptic_event", "weight_update")
_RECORDING_OPTIONS = ("lead", "fs", "unit", "gain", "labels")


def add_recording(parser: ArgumentParser, *, optional: bool = False) -> None:
    parser.add_argument(
        "record",
        metavar="RECORD",
        nargs="?" if optional else None,
        help="a file with an ECG, a PhysioNet name such as mitdb/208, or `synthetic`",
    )
    add_recording_facts(parser)


def add_recording_facts(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("what the recording does not state")
    group.add_argument("--lead", help="name or position (default: MLII, II or the first ECG)")
    group.add_argument("--fs", type=float, metavar="HZ", help="sampling rate")
    group.add_argument("--unit", help="V, mV, uV or counts")
    group.add_argument("--gain", type=float, metavar="COUNTS", help="ADC counts per mV")
    group.add_argument("--labels", type=Path, metavar="FILE", help="reference beats")


def read_recording(arguments: Namespace) -> Recording:
    from eventsim.recording.lookup import open_record

    options = {name: getattr(arguments, name) for name in _RECORDING_OPTIONS}
    return open_record(arguments.record, **options)


def add_peaks(parser: ArgumentParser, default: str = "annotated, if there are labels") -> None:
    parser.add_argument(
        "--peaks",
        choices=("annotated", "detect"),
        help=f"take R peaks from the labels or from the chip's detector (default: {default})",
    )


def add_model(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--model", help="a model file, or a shipped model's name such as lean (default: shipped)"
    )


def read_model(arguments: Namespace) -> Model:
    from eventsim.model.model import load_model

    return load_model(arguments.model)


def read_named_model(arguments: Namespace) -> Model | None:
    """None without --model, for a job that finds the model from the hardware."""
    return None if arguments.model is None else read_model(arguments)


def add_profile(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--profile", help="adaptive (default), lean, paper, or a profile or model file"
    )
    parser.add_argument(
        "--set",
        action="append",
        type=_change,
        default=[],
        metavar="KEY=VALUE",
        help="change a parameter, as in hidden.neurons=8; may be repeated",
    )


def read_profile(arguments: Namespace, start: Model | None = None) -> Parameters:
    """Without --profile, a model that is being adapted supplies the parameters."""
    from eventsim.model.profile_files import default_with_changes, profile
    from eventsim.params.profiles import with_changes

    changes = dict(arguments.set)
    if arguments.profile is not None:
        return with_changes(profile(arguments.profile), changes)
    return with_changes(start.params, changes) if start else default_with_changes(changes)


def _change(text: str) -> tuple[str, object]:
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise ArgumentTypeError(f"{text!r} is not KEY=VALUE")
    try:
        return key, json.loads(value)
    except (ValueError, RecursionError):
        return key, value


def add_pool(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--pool",
        metavar="DIR",
        help="other patients' records to learn from, or `mixed` (default: mitdb)",
    )


def add_start(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--from",
        dest="start",
        metavar="MODEL",
        help="adapt this model file, `shipped` or `lean` from the patient's labelled beats alone",
    )


def read_start(arguments: Namespace) -> Model | None:
    from eventsim.model.model import SHIPPED, load_model

    if arguments.start is None:
        return None
    return _shipped_start(arguments) if arguments.start == SHIPPED else load_model(arguments.start)


def _shipped_start(arguments: Namespace) -> Model:
    """The default model, unless --profile or --set fits only another shipped one."""
    from eventsim.model.model import DEFAULT_MODEL, shipped_models
    from eventsim.training.plan import can_adapt

    models = shipped_models()
    for name, model in models.items():
        with suppress(EventsimError):  # If none fits, the command meets the default's error.
            if not can_adapt(model, read_profile(arguments, model)):
                continue
            if name != DEFAULT_MODEL:
                warnings.warn(
                    f"Adapting the model {name}, as --profile or --set does not fit the default, "
                    f"{DEFAULT_MODEL}. Choose with --from {name}.",
                    EventsimWarning,
                    stacklevel=2,
                )
            return model
    return models[DEFAULT_MODEL]


def add_seed(parser: ArgumentParser) -> None:
    parser.add_argument("--seed", type=int, default=0, help="of all that is random (default: 0)")


def add_energy(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("prices of modelled energy (default: the paper's)")
    for event in _PRICED:
        group.add_argument(f"--{event.replace('_', '-')}-pj", type=float, metavar="PJ")


def read_energy(arguments: Namespace) -> EnergyModel:
    from eventsim.score.energy import EnergyModel

    prices = {f"{event}_pj": getattr(arguments, f"{event}_pj") for event in _PRICED}
    return EnergyModel(**{name: price for name, price in prices.items() if price is not None})


def add_simulation(parser: ArgumentParser) -> None:
    parser.add_argument("--beats", type=int, metavar="N", help="beats to verify (default: 200)")
    parser.add_argument(
        "--sim", choices=("verilator", "icarus"), default="verilator", help="default: verilator"
    )


def read_simulation(arguments: Namespace) -> dict[str, Any]:
    """As keyword arguments of `verify`."""
    beats = {} if arguments.beats is None else {"beats": arguments.beats}
    return {"simulator": arguments.sim} | beats


def add_top(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--top",
        choices=("core", "axi", "uart"),
        default="core",
        help="core (default) takes beats; axi and uart are the whole monitor, and take raw samples",
    )


def add_playing(parser: ArgumentParser, flag: str, **about: Any) -> None:
    """`flag` names a recording, of which the first seconds are played."""
    parser.add_argument(flag, dest="record", metavar="RECORD", **about)
    parser.add_argument("--seconds", type=float, metavar="S", help="of RECORD (default: 5)")
    add_recording_facts(parser)


def read_playing(arguments: Namespace, flag: str) -> dict[str, Any]:
    """`record` and `seconds` as keyword arguments, or none without `flag`."""
    if arguments.record is None:
        for name in ("seconds", *_RECORDING_OPTIONS):
            if getattr(arguments, name) is not None:
                raise EventsimError(f"--{name} is about a recording. Name one with {flag}.")
        return {}
    seconds = {} if arguments.seconds is None else {"seconds": arguments.seconds}
    return {"record": read_recording(arguments)} | seconds


def add_target(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--target",
        choices=("fpga", "asic"),
        default="fpga",
        help="fpga (default) holds the weights; asic gates its clocks and loads them over the bus",
    )


def add_report(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--report", type=_file_to_write, metavar="FILE", help="write an HTML report"
    )


def _file_to_write(text: str) -> Path:
    if Path(text).is_dir():
        raise ArgumentTypeError(f"{text!r} is a folder. Name a file to write")
    return Path(text)


def add_workers(parser: ArgumentParser) -> None:
    parser.add_argument("--jobs", type=int, metavar="N", help="cores to use (default: all)")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def refuse_to_overwrite_inputs(arguments: Namespace, *outputs: Path | None) -> None:
    """Call it once the inputs are open, and before any long work."""
    from eventsim.outputs.guard import check_outputs

    files = ("labels", "model", "profile", "start", "names")
    named = [getattr(arguments, name, None) for name in files]
    check_outputs(
        [output for output in outputs if output],
        inputs=[Path(name) for name in named if name],
        record=getattr(arguments, "record", None),
    )
