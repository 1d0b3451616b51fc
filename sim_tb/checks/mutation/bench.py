"""The cocotb test that plays one script to many mutants. It runs inside the simulator."""

import os
import pickle
import signal
import traceback
from pathlib import Path
from typing import Any

import cocotb

from sim_tb.core_bench import play_steps
from sim_tb.driver import CoreDriver

SELECTOR = "mutant"
ORDERS_NAME = "orders.pickle"
_PATIENCE_S = 300


def findings_name(number: int) -> str:
    return f"mutant-{number}.pickle"


@cocotb.test()
async def tries_each_mutant(harness: Any) -> None:
    """Each gets a fork of the simulator at power-up, so none is caught by another's damage."""
    script, numbers = pickle.loads(Path(ORDERS_NAME).read_bytes())
    for number in numbers:
        if child := os.fork():
            assert os.waitpid(child, 0)[1] == 0, f"the simulator failed on mutant {number}"
            continue
        signal.alarm(_PATIENCE_S)  # A fork that Verilator aborts would wait for lost threads.
        try:
            harness.core[SELECTOR].value = number
            driver = CoreDriver(harness, script)
            await driver.start()
            findings = await play_steps(driver, script, True, lambda beats: None)
            Path(findings_name(number)).write_bytes(pickle.dumps(findings))
        except Exception:
            traceback.print_exc()
            os._exit(1)
        os._exit(0)
