"""cocotb testbenches that hold the generated Verilog against the golden model."""

from typing import TYPE_CHECKING

from eventsim.installation import check_no_clash
from eventsim.lazy import lazy_names

if TYPE_CHECKING:
    from sim_tb.embedded.driver import ChipDriver
    from sim_tb.embedded.monitor import ChipMonitor
    from sim_tb.embedded.scoreboard import ChipScoreboard
    from sim_tb.jobs.lif_verification import verify_lif
    from sim_tb.jobs.main_job import Run, run
    from sim_tb.jobs.power import Power, measure_power
    from sim_tb.jobs.streaming import Streamed, stream
    from sim_tb.jobs.verification import Verification, verify
    from sim_tb.standalone.testbench import write_testbench
else:
    __getattr__ = lazy_names(
        __name__,
        {
            "embedded.driver": ["ChipDriver"],
            "embedded.monitor": ["ChipMonitor"],
            "embedded.scoreboard": ["ChipScoreboard"],
            "jobs.lif_verification": ["verify_lif"],
            "jobs.main_job": ["Run", "run"],
            "jobs.power": ["Power", "measure_power"],
            "jobs.streaming": ["Streamed", "stream"],
            "jobs.verification": ["Verification", "verify"],
            "standalone.testbench": ["write_testbench"],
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
