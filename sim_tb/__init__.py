"""cocotb testbenches that hold the generated Verilog against the golden model."""

from typing import TYPE_CHECKING

from eventsim.installation import check_no_clash
from eventsim.lazy import lazy_names

if TYPE_CHECKING:
    from sim_tb.chip.streaming import Streamed, stream
    from sim_tb.embedded.driver import ChipDriver
    from sim_tb.embedded.monitor import ChipMonitor
    from sim_tb.embedded.scoreboard import ChipScoreboard
    from sim_tb.lif.verification import verify_lif
    from sim_tb.main_job import Run, run
    from sim_tb.power.measuring import Power, measure_power
    from sim_tb.standalone.testbench import write_testbench
    from sim_tb.verification import Verification, verify
else:
    __getattr__ = lazy_names(
        __name__,
        {
            "chip.streaming": ["Streamed", "stream"],
            "embedded.driver": ["ChipDriver"],
            "embedded.monitor": ["ChipMonitor"],
            "embedded.scoreboard": ["ChipScoreboard"],
            "lif.verification": ["verify_lif"],
            "main_job": ["Run", "run"],
            "power.measuring": ["Power", "measure_power"],
            "standalone.testbench": ["write_testbench"],
            "verification": ["Verification", "verify"],
        },
    )

check_no_clash()

__all__ = [
    "ChipDriver",
    "ChipMonitor",
    "ChipScoreboard",
    "Power",
    "Run",
    "Streamed",
    "Verification",
    "measure_power",
    "run",
    "stream",
    "verify",
    "verify_lif",
    "write_testbench",
]
