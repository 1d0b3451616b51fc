"""A model as a folder of Verilog that stands alone, with its memory images and register map."""

from pathlib import Path

from eventsim.files import write_files
from eventsim.model.model import Model, load_model
from eventsim.model.weights import Weights
from eventsim.params.network import LifCoreParameters, Parameters
from hdl.core.core import Core
from hdl.registers.definition import weight_blocks
from hdl.registers.documents import c_header, register_page
from hdl.verilog import to_verilog

CORE_MODULE = "eventsim_core"


def write_verilog(folder: str | Path, model: Model | str | Path | None = None) -> list[Path]:
    """Write the core for `model`, by default the one that comes with eventsim. Returns the files.

    The Verilog holds the weights already. The images are for loading them again over the bus.
    """
    model = model if isinstance(model, Model) else load_model(model)
    verilog = to_verilog(Core(model.params, model.weights), CORE_MODULE)
    contents = {f"{CORE_MODULE}.v": verilog} | companions(model.params, model.weights)
    files = {Path(folder) / name: text for name, text in contents.items()}
    write_files(files)
    return list(files)


def companions(params: Parameters | LifCoreParameters, weights: Weights) -> dict[str, str]:
    """By file name: the register map, and each block of weights as `$readmemh` reads it."""
    images = {
        f"{block.name}_weights.hex": "".join(
            f"{weight:04x}\n" for weight in getattr(weights, block.name).ravel().tolist()
        )
        for block in weight_blocks(params)
    }
    return {
        "eventsim_registers.h": c_header(params),
        "registers.md": register_page(params),
    } | images
