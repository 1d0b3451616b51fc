"""A model as a folder of Verilog that stands alone, with its memory images and register map."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

import numpy as np
from amaranth.lib import wiring

from eventsim.errors import EventsimError
from eventsim.files import write_files
from eventsim.lif_layer import LifLayer, golden_core
from eventsim.model.model import Model, as_model
from eventsim.model.weights import Weights
from eventsim.params.network import LifCoreParameters, Parameters
from hdl.asic.rtl.conversion import asic_verilog
from hdl.chip.axi import AxiChip
from hdl.chip.uart import UartChip
from hdl.core.core import Core
from hdl.core.lif_core import LifCore
from hdl.package.header import layer_header, model_header
from hdl.package.project import project_files
from hdl.package.review import reviewable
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
    model = as_model(model)
    return write_package(folder, package_files(model, top, target))


def top_module(top: str) -> str:
    if top not in _TOPS:
        raise EventsimError(f"There is no top {top!r}. Choose from {', '.join(_TOPS)}.")
    return TOP_MODULES[top]


def package_files(
    model: Model, top: str, target: str, testbench: Mapping[str, str] = {}
) -> dict[str, str]:
    """By name, with the top's Verilog first. The files of a `testbench` join them."""
    module = top_module(top)
    check_target(target)
    component = _TOPS[top](model.params, model.weights)
    design = _design_files(component, module, model_header(model), testbench, target == "asic")
    families = {} if model.families is None else family_words(model.families)
    images = {f"{name}.hex": _image(words) for name, words in families.items()}
    return design | companions(model.params, model.weights) | images


def _design_files(
    component: wiring.Component,
    module: str,
    header: str,
    testbench: Mapping[str, str] = {},
    asic: bool = False,
) -> dict[str, str]:
    finish = partial(reviewable, header=header)
    if asic:
        verilog = asic_verilog(component, module, finish)
    else:
        verilog = {f"{module}.v": to_verilog(component, module, finish)}
    project = project_files(component, module, header, list(verilog), list(testbench), asic=asic)
    return verilog | dict(testbench) | project


def check_target(target: str) -> None:
    if target not in TARGETS:
        raise EventsimError(f"There is no target {target!r}. Choose from {', '.join(TARGETS)}.")


def top_verilog(model: Model, top: str) -> str:
    return to_verilog(_TOPS[top](model.params, model.weights), TOP_MODULES[top])


def top_asic_verilog(model: Model, top: str) -> dict[str, str]:
    """As `write_verilog` has it, less the header. So it depends on the parameters alone."""
    component = _TOPS[top](model.params, model.weights)
    return asic_verilog(component, TOP_MODULES[top], partial(reviewable, header=""))


def write_lif_verilog(folder: str | Path, layer: LifLayer) -> list[Path]:
    """Write the LIF core alone, holding the layer's weights as they stand. Returns the files."""
    golden = golden_core(layer)
    params, weights = golden.core, golden.weights
    params.check_fits_hardware()
    design = _design_files(LifCore(params, weights), LIF_MODULE, layer_header(params))
    return write_package(folder, design | companions(params, weights))


def write_package(folder: str | Path, contents: dict[str, str]) -> list[Path]:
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
