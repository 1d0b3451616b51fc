"""Run cocotb tests against Verilog, under Verilator or Icarus.

cocotb's own runner is not used, because it builds through Verilator's makefiles. They refuse a path
with a space in it, and compile Verilator's runtime anew for each design. That takes 15 s of one
core, where the default core itself takes 6 s, and `check random` builds dozens of designs.
"""

import os
import re
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal
from xml.etree import ElementTree

from cocotb_tools import config
from find_libpython import find_libpython

from eventsim.errors import EventsimError
from sim_tb.simulators import icarus, verilator
from sim_tb.simulators.builds import Design
from sim_tb.simulators.sources import is_for_asic

SimulatorName = Literal["verilator", "icarus"]

LOG_NAME = "simulation.log"
_RESULTS_NAME = "results.xml"
_QUOTED_LINES = 25
_SIMULATORS = {"verilator": verilator, "icarus": icarus}


class BenchFailed(Exception):
    """The design was built, but a cocotb test failed or none ran."""


def check_installed(simulator: SimulatorName) -> None:
    """Lets a long job fail at its start."""
    if simulator not in _SIMULATORS:
        raise EventsimError(f"There is no simulator {simulator!r}. Choose verilator or icarus.")
    _SIMULATORS[simulator].check_installed()


def simulate(
    sources: Sequence[Path],
    *,
    top: str,
    test_module: str,
    simulator: SimulatorName,
    workdir: Path,
    env: Mapping[str, str] = {},
    testcase: str | None = None,
    defines: Mapping[str, int | str] = {},
    plusargs: Sequence[str] = (),
    build_args: Sequence[str] = (),
    harness: bool = False,
) -> None:
    """Run the cocotb tests of `test_module`, or only `testcase`, in `workdir`.

    All output goes to `workdir / LOG_NAME`. Builds are cached by the contents of `sources`, so
    list every file there and `include` none. With `harness`, the top makes its own clock, and
    Verilator optimises for speed and shows only signals marked `/*verilator public_flat_rw*/`.
    Verilog for an ASIC powers up at random, or in Icarus as X.
    """
    check_installed(simulator)
    if simulator == "verilator" and is_for_asic(sources):
        plusargs = [*plusargs, *verilator.RANDOM_POWER_UP]
    workdir = workdir.absolute()
    log, results = workdir / LOG_NAME, workdir / _RESULTS_NAME
    environment = {**_cocotb_environment(top, test_module, testcase, simulator), **env}
    try:
        workdir.mkdir(parents=True, exist_ok=True)
        results.unlink(missing_ok=True)
        log.write_text("")
        design = Design(sources, top, defines, build_args, harness)
        command = _SIMULATORS[simulator].build(design, log)
        with log.open("a") as output:
            status = subprocess.call(
                [*command, *plusargs],
                cwd=workdir,
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )
    except OSError as error:
        raise EventsimError(
            f"Cannot simulate in {workdir}: {error}. Choose a writable folder, "
            "and set EVENTSIM_CACHE to one from which programs may run."
        ) from error
    _check_results(results, log, status)


def _cocotb_environment(
    top: str, test_module: str, testcase: str | None, simulator: SimulatorName
) -> dict[str, str]:
    libpython = os.environ.get("LIBPYTHON_LOC") or find_libpython()
    if not libpython:
        raise EventsimError(
            "cocotb needs Python's shared library, and this Python has none. Install it "
            "(the package libpython3-dev on Debian), or use a Python built with --enable-shared."
        )
    environment = {
        "COCOTB_RANDOM_SEED": "0",
        "COCOTB_ANSI_OUTPUT": "0",
        # By default cocotb has pytest rewrite every module imported, which takes seconds.
        "COCOTB_REWRITE_ASSERTION_FILES": f"{test_module.rpartition('.')[2]}.py",
        "COCOTB_TRUST_INERTIAL_WRITES": str(int(simulator == "verilator")),
        # NumPy's idle threads would spin on the cores of other simulators.
        "OPENBLAS_NUM_THREADS": "1",
        **os.environ,
        "GPI_USERS": f"{libpython};{config.pygpi_entry_point()}",
        "PYGPI_PYTHON_BIN": sys.executable,
        "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
        "COCOTB_TOPLEVEL": top,
        "COCOTB_TEST_MODULES": test_module,
        "COCOTB_RESULTS_FILE": _RESULTS_NAME,
        "TOPLEVEL_LANG": "verilog",
    }
    environment.pop("COCOTB_TEST_FILTER", None)
    if testcase is not None:
        # cocotb names each case of a parametrised test `name/option=value`.
        environment["COCOTB_TEST_FILTER"] = rf"\.{re.escape(testcase)}(/.*)?$"
    return environment


def _check_results(results: Path, log: Path, status: int) -> None:
    try:
        cases = list(ElementTree.parse(results).iter("testcase"))
    except (OSError, ElementTree.ParseError):
        cases = []
    failures = [
        f"{case.get('name')} failed: {problem.get('message', '')}\n{problem.text or ''}".strip()
        for case in cases
        for problem in case
        if problem.tag in ("failure", "error")
    ]
    if failures:
        raise BenchFailed("\n".join([*failures, f"The whole log is {log}."]))
    if status or all(case.find("skipped") is not None for case in cases):
        cause = f"The simulator ended with status {status}" if status else "No cocotb test ran"
        ending = log.read_text(errors="replace").splitlines()[-_QUOTED_LINES:]
        raise BenchFailed("\n".join([f"{cause}. {log} ends:", *ending]))
