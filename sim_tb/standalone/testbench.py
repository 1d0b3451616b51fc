"""The files of the self-checking testbench."""

from dataclasses import dataclass
from pathlib import Path

import jinja2
import numpy as np

from eventsim import __version__
from eventsim.model.model import Model, as_model
from eventsim.params.formats import NETWORK_LAYERS, Layer
from eventsim.recording.lookup import Record, open_record
from hdl.chip import protocol
from hdl.export import package_files, top_module, write_package
from hdl.package.project import TESTBENCH_NAME
from hdl.registers.definition import COUNTERS, has_families
from sim_tb.expected.recording_script import recording_script
from sim_tb.expected.stimulus import RawStimulus, first_seconds
from sim_tb.standalone.vectors import MEANINGS, Kind, Step, steps_of, vectors_text

VECTORS_NAME, SAMPLES_NAME = "eventsim_tb_vectors.hex", "eventsim_tb_samples.hex"
WAVEFORM_NAME = "eventsim_tb.vcd"
DEFAULT_SECONDS = 5.0
_LEAST_DIVISOR = 4


@dataclass(frozen=True)
class Target:
    """What the testbench is to drive."""

    top: str
    module: str
    #: The design is a whole board: it has a fixed divisor, and resets itself.
    on_board: bool = False
    divisor: int = _LEAST_DIVISOR
    starting_clocks: int = 2


@dataclass(frozen=True)
class Testbench:
    target: Target
    families: bool
    samples: np.ndarray
    steps: list[Step]

    def files(self) -> dict[str, str]:
        """By name. The Verilog does not depend on the recording, so a build of it can be kept."""
        files = {TESTBENCH_NAME: self._verilog(), VECTORS_NAME: vectors_text(self.steps)}
        if self.target.top != "core":
            words = self.samples.astype(np.uint16).tolist()
            files[SAMPLES_NAME] = "".join(f"{word:04x}\n" for word in words)
        return files

    def _verilog(self) -> str:
        templates = jinja2.Environment(
            loader=jinja2.PackageLoader(__package__, "."),
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            keep_trailing_newline=True,
        )
        return templates.get_template("player.v.jinja").render(
            **vars(self.target),
            version=__version__,
            families=self.families,
            layers=[layer.name.lower() for layer in (Layer if self.families else NETWORK_LAYERS)],
            steps=list(Kind),
            meanings=MEANINGS,
            counters=COUNTERS,
            protocol=protocol,
            vectors_name=VECTORS_NAME,
            samples_name=SAMPLES_NAME,
            waveform_name=WAVEFORM_NAME,
        )


def make_testbench(
    model: Model, stimulus: RawStimulus, target: Target, *, learn: bool, loads: bool = False
) -> Testbench:
    """If it `loads`, it first gives the design its weights, as an ASIC needs."""
    script = recording_script(model, stimulus.beats, learn, loads=loads, in_full=False)
    families = has_families(model.params)
    steps = steps_of(script, stimulus, target.top, families)
    return Testbench(target, families, stimulus.samples, steps)


def write_testbench(
    folder: str | Path,
    record: Record,
    model: Model | str | Path | None = None,
    *,
    top: str = "core",
    target: str = "fpga",
    seconds: float = DEFAULT_SECONDS,
) -> list[Path]:
    """Write all that `hdl.write_verilog` does, and a testbench that needs no Python.

    It plays the recording's first `seconds` in inference and in each learning stage.
    """
    model = as_model(model)
    stimulus = first_seconds(open_record(record), model.params, seconds)
    driven = Target(top, top_module(top))
    testbench = make_testbench(model, stimulus, driven, learn=True, loads=target == "asic")
    return write_package(folder, package_files(model, top, target, testbench.files()))
