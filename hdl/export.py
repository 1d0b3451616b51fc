"""A model as a folder of Verilog that stands alone, with its memory images and register map."""

from pathlib import Path

import numpy as np

from eventsim.errors import EventsimError
from eventsim.files import write_files
from eventsim.jobs.lif_layer import LifLayer
from eventsim.model.model import Model, load_model
from eventsim.model.weights import Weights
from eventsim.params.network import LifCoreParameters, Parameters
from hdl.asic.rtl.conversion import asic_verilog
from hdl.chip.axi import AxiChip
from hdl.chip.uart import UartChip
from hdl.core.core import Core
from hdl.core.lif_core import LifCore
from hdl.registers.definition import family_words, weight_blocks
from hdl.registers.documents import c_header, register_page
from hdl.verilog import to_verilog

_TOPS = {"core": Core, "axi": AxiChip, "uart": UartChip}
TOP_MODULES = {top: f"eventsim_{top}" for top in _TOPS}
CORE_MODULE = TOP_MODULES["core"]
LIF_MODULE = "eventsim_lif"
TARGETS = ("fpga", "asic")


def write_verilog(
    folder: str | Path,
    model: Model | str | Path | None = None,
    *,
    top: str = "core",
    target: str = "fpga",
) -> list[Path]:
    """Write Verilog for `model`, by default the one that comes with eventsim. Returns the files.

    `top` is "core", which takes beats, or the whole monitor behind "axi" ports or a "uart". For
    the `target` "fpga" the Verilog holds the weights already, and the images are for loading them
    again over the bus. For "asic" it holds none, gates its clocks and has its RAMs in wrappers.
    """
    if top not in _TOPS:
        raise EventsimError(f"There is no top {top!r}. Choose from {', '.join(_TOPS)}.")
    if target not in TARGETS:
        raise EventsimError(f"There is no target {target!r}. Choose from {', '.join(TARGETS)}.")
    model = model if isinstance(model, Model) else load_model(model)
    if target == "asic":
        verilog = top_asic_verilog(model, top)
    else:
        verilog = {f"{TOP_MODULES[top]}.v": top_verilog(model, top)}
    families = {} if model.families is None else family_words(model.families)
    images = {f"{name}.hex": _image(words) for name, words in families.items()}
    return _write(folder, verilog | companions(model.params, model.weights) | images)


def top_verilog(model: Model, top: str) -> str:
    return to_verilog(_TOPS[top](model.params, model.weights), TOP_MODULES[top])


def top_asic_verilog(model: Model, top: str) -> dict[str, str]:
    """By file name. It depends on the model's parameters alone."""
    return asic_verilog(_TOPS[top](model.params, model.weights), TOP_MODULES[top])


def write_lif_verilog(folder: str | Path, layer: LifLayer) -> list[Path]:
    """Write the LIF core alone, holding the layer's weights as they stand. Returns the files."""
    params, weights = layer._params, layer._simulator.weights
    params.check_fits_hardware()
    verilog = to_verilog(LifCore(params, weights), LIF_MODULE)
    return _write(folder, {f"{LIF_MODULE}.v": verilog} | companions(params, weights))


def _write(folder: str | Path, contents: dict[str, str]) -> list[Path]:
    files = {Path(folder) / name: text for name, text in contents.items()}
    write_files(files)
    return list(files)


def companions(params: Parameters | LifCoreParameters, weights: Weights) -> dict[str, str]:
    """By file name: the register map, and each block of weights as `$readmemh` reads it."""
    images = {
        f"{block.name}_weights.hex": _image(getattr(weights, block.name))
        for block in weight_blocks(params)
    }
    return {
        "eventsim_registers.h": c_header(params),
        "registers.md": register_page(params),
    } | images


def _image(words: np.ndarray) -> str:
    return "".join(f"{word:04x}\n" for word in words.ravel().tolist())
