"""A case is a name and a seed, from which its network and its script follow."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

from eventsim.errors import EventsimError
from eventsim.files import write_files
from hdl.asic.rtl.conversion import asic_verilog
from hdl.core.core import Core
from hdl.export import CORE_MODULE
from hdl.verilog import to_verilog
from sim_tb.checks.cases.collisions import with_collision_faults
from sim_tb.checks.cases.corners import CORNERS
from sim_tb.checks.cases.randomizer import Randomizer
from sim_tb.checks.cases.scenario import Scenario
from sim_tb.checks.cases.walk import random_scenario
from sim_tb.core.playing import play
from sim_tb.expected.findings import Findings
from sim_tb.expected.script_writer import ScriptWriter
from sim_tb.simulators.runner import SimulatorName

#: Icarus simulates about this many clocks in the time that Verilator takes to build.
_ICARUS_CLOCKS = 70_000


@dataclass(frozen=True)
class Case:
    #: That of a corner, or the number of a random case.
    name: str
    seed: int
    target: str = "fpga"

    def __post_init__(self) -> None:
        if self.name not in CORNERS and not (self.name.isdecimal() and len(self.name) < 10):
            raise EventsimError(
                f"There is no case {self.name!r:.40}. Give a number, {', '.join(CORNERS)}, "
                "or detector, axi or uart, which may have a number as in axi-3."
            )

    @cached_property
    def scenario(self) -> Scenario:
        rng = Randomizer(f"{self.seed} {self.name}")
        if self.name in CORNERS:
            return CORNERS[self.name](rng)
        return random_scenario(rng, int(self.name))

    @property
    def quicker_simulator(self) -> SimulatorName:
        return "icarus" if self.scenario.clocks <= _ICARUS_CLOCKS else "verilator"

    def command(self, simulator: SimulatorName) -> str:
        command = f"eventsim check random --seed {self.seed} --case {self.name} --sim {simulator}"
        return command if self.target == "fpga" else f"{command} --target {self.target}"

    def play(self, simulator: SimulatorName) -> Findings:
        with TemporaryDirectory(prefix="eventsim-") as scratch:
            if self.target == "asic":
                return _play_to_asic(self.scenario, Path(scratch), simulator)
            source = write_core(self.scenario, Path(scratch))
            source.write_text(with_collision_faults(source.read_text()))
            return play(self.scenario.script, [source], simulator, stop_at_first=True)


def _play_to_asic(scenario: Scenario, folder: Path, simulator: SimulatorName) -> Findings:
    """It is first given the weights that the script expects it to hold."""
    verilog = asic_verilog(core_of(scenario), CORE_MODULE)
    files = {folder / name: text for name, text in verilog.items()}
    write_files(files)
    loader = ScriptWriter(scenario.params, scenario.initial)
    loader.load_weights(scenario.initial)
    script = replace(scenario.script, steps=[*loader.script.steps, *scenario.script.steps])
    return play(script, list(files), simulator, stop_at_first=True)


def core_of(scenario: Scenario) -> Core:
    return Core(scenario.params, scenario.initial, counter_bits=scenario.script.counter_bits)


def write_core(scenario: Scenario, folder: Path) -> Path:
    source = folder / f"{CORE_MODULE}.v"
    source.write_text(to_verilog(core_of(scenario), CORE_MODULE))
    return source


def case_names(random_cases: int) -> list[str]:
    return [*CORNERS, *map(str, range(random_cases))]
