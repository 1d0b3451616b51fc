"""A case for the detector or a whole chip: a name and a seed, as for the core."""

import pickle
import re
import shutil
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

from eventsim.errors import EventsimError
from hdl.detector.finder import DECIMATIONS
from hdl.verilog import to_verilog
from sim_tb.checks.cases.collisions import with_collision_faults
from sim_tb.checks.cases.networks import SMALL_ADAPTIVE
from sim_tb.checks.cases.randomizer import Randomizer
from sim_tb.checks.cases.walk import lively_parameters
from sim_tb.checks.chip import bench
from sim_tb.checks.chip.scenarios import ChipScenario, DetectorScenario
from sim_tb.checks.chip.script import ChipScript, Top
from sim_tb.expected.findings import FINDINGS_NAME, Findings
from sim_tb.expected.script import SCRIPT_NAME
from sim_tb.simulators.runner import BenchFailed, SimulatorName, simulate
from sim_tb.simulators.verilator import COUNTING_LINES

#: The long walks, with their tops and their samples.
CHIP_CORNERS: dict[str, tuple[Top, int]] = {
    "detector": ("detector", 1_600_000),
    "buffered_detector": ("detector", 500_000),
    "axi": ("axi", 80_000),
    "uart": ("uart", 60_000),
}
#: A random case is a top and a number.
_RANDOM_SAMPLES: dict[Top, int] = {"detector": 6000, "axi": 10_000, "uart": 8000}
_RANDOM_CASE = re.compile(rf"({'|'.join(_RANDOM_SAMPLES)})-\d{{1,9}}")
_HOSTS = Path(__file__).with_name("hosts")


@dataclass(frozen=True)
class ChipCase:
    name: str
    seed: int

    @cached_property
    def scenario(self) -> ChipScenario | DetectorScenario:
        rng, is_corner = Randomizer(f"{self.seed} {self.name}"), self.name in CHIP_CORNERS
        top = self.top
        samples = CHIP_CORNERS[self.name][1] if is_corner else _RANDOM_SAMPLES[top]
        if top != "detector":
            params = SMALL_ADAPTIVE if is_corner else lively_parameters(rng, small=True)
            return ChipScenario(rng, top, params, samples)
        if is_corner:
            return DetectorScenario(rng, max(DECIMATIONS), samples, self.name != top)
        return DetectorScenario(rng, rng.choice(DECIMATIONS), samples, rng.chance(0.5))

    @property
    def top(self) -> Top:
        if self.name in CHIP_CORNERS:
            return CHIP_CORNERS[self.name][0]
        return next(top for top in _RANDOM_SAMPLES if self.name.startswith(top))

    @property
    def script(self) -> ChipScript:
        return self.scenario.chip_script

    @property
    def module(self) -> str:
        return f"eventsim_{self.top}"

    @property
    def quicker_simulator(self) -> SimulatorName:
        return "icarus" if self.name.startswith("detector-") else "verilator"

    def command(self, simulator: SimulatorName) -> str:
        return f"eventsim check random --seed {self.seed} --case {self.name} --sim {simulator}"

    def harness(self, source: Path) -> tuple[list[Path], dict[str, int]]:
        """The files that go around the design's `source`, and their defines."""
        defines = {"FAMILIES": 1} if "m_axis_result_tuser" in source.read_text() else {}
        return [_HOSTS / "harness.v", _HOSTS / f"{self.top}.v"], defines

    def write(self, folder: Path) -> Path:
        source = folder / f"{self.module}.v"
        source.write_text(to_verilog(self.scenario.design(), self.module))
        return source

    def play(self, simulator: SimulatorName) -> Findings:
        with TemporaryDirectory(prefix="eventsim-") as scratch:
            source = self.write(Path(scratch))
            source.write_text(with_collision_faults(source.read_text()))
            return self.play_to(source, simulator)

    def play_to(
        self, source: Path, simulator: SimulatorName, line_counts: Path | None = None
    ) -> Findings:
        """`line_counts` gets Verilator's coverage file."""
        folder, (around, defines) = source.parent, self.harness(source)
        (folder / SCRIPT_NAME).write_bytes(pickle.dumps(self.script))
        try:
            simulate(
                [*around, source],
                top="harness",
                test_module=bench.__name__,
                simulator=simulator,
                workdir=folder,
                defines=defines,
                build_args=[COUNTING_LINES] * bool(line_counts),
                harness=True,
            )
        except BenchFailed as failure:
            raise EventsimError(
                f"The case {self.name} did not reach its end. Try another --sim.\n{failure}"
            ) from failure
        if line_counts:
            shutil.copyfile(folder / "coverage.dat", line_counts)
        return pickle.loads((folder / FINDINGS_NAME).read_bytes())


def is_chip_case(name: str) -> bool:
    return name in CHIP_CORNERS or bool(_RANDOM_CASE.fullmatch(name))


def chip_case_names(rounds: int) -> list[str]:
    """The long walks, and then so many random cases for each top."""
    return [*CHIP_CORNERS, *(f"{top}-{k}" for k in range(rounds) for top in _RANDOM_SAMPLES)]
