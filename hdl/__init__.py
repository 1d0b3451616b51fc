"""The classifier as hardware, in Amaranth: Verilog for your own design, or a bitstream."""

from typing import TYPE_CHECKING

from eventsim.lazy import lazy_names

if TYPE_CHECKING:
    from hdl.export import write_lif_verilog, write_verilog
    from hdl.host.driver import Chip
    from hdl.synthesis.flow import Synthesis, synthesize
else:
    __getattr__ = lazy_names(
        __name__,
        {
            "export": ["write_lif_verilog", "write_verilog"],
            "host.driver": ["Chip"],
            "synthesis.flow": ["Synthesis", "synthesize"],
        },
    )

__all__ = ["Chip", "Synthesis", "synthesize", "write_lif_verilog", "write_verilog"]
