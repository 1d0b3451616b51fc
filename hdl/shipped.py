"""Which of the models that come with eventsim a chip or its Verilog was built with."""

import re
from collections.abc import Sequence
from pathlib import Path

from eventsim.model.model import Model, shipped_models
from eventsim.params.profiles import FIRST_DEFAULT
from hdl.registers.definition import layout_checksum


def shipped_name(layout: int) -> str | None:
    """Of the shipped model that fits a chip with this `layout` register."""
    models = shipped_models().items()
    return next((name for name, model in models if layout_checksum(model.params) == layout), None)


def layout_comment(model: Model) -> str:
    """For a netlist, in which the checksum is otherwise dissolved into gates."""
    return f"// layout: 32'h{layout_checksum(model.params):08x}\n"


def shipped_for_verilog(sources: Sequence[Path]) -> Model:
    """The shipped model whose checksum the Verilog holds. Netlists of version 0.1.0 hold none."""
    text = b"".join(source.read_bytes() for source in sources)
    # Yosys writes a constant of 32 bits in decimal, and a narrower one in hexadecimal.
    constants = {int(digits) for digits in re.findall(rb"'d(\d{1,10})\b", text)}
    constants |= {int(digits, 16) for digits in re.findall(rb"'h([0-9a-f]{1,8})\b", text)}
    models = shipped_models()
    held = (model for model in models.values() if layout_checksum(model.params) in constants)
    return next(held, models[FIRST_DEFAULT])
