"""The layout checksum, in a copy of the source to which parameters have been added."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
#: By name: a profile or the LIF core, changes to it, and its checksum in version 0.1.0.
RELEASED = {
    "lean": ("lean", {}, 0x35DCCBC6),
    "paper": ("paper", {}, 0x7B67E741),
    "varied": ("lean", {"front_end.points": 12, "gaussian": {}, "output.margin": None}, 0x7BF21579),
    "other front end": ("lean", {"front_end": {"kind": "amplitude"}}, 0xD24CB4D2),
    "core": ("core", {}, 0x3AE77EDA),
}
OTHER_CHIPS = [
    {"added": 4},
    {"hidden.stdp.added": 4},
    {"hidden.stdp.added": 5},
    {"front_end.added": 4},
    {"optional": {}},
    {"optional": {"size": 2}},
    {"always.size": 2},
    {"front_end": {"kind": "third"}},
    {"front_end": {"kind": "third", "points": 12}},
    {"front_end": {"kind": "template"}},
    {"gaussian": {"kind": "extra"}},
]
SAME_CHIP = [{"added": 3.0}, {"schedule.added": 4}, {"always.initial_weight": 0.5}]
NEW_SECTIONS = """
@dataclass(frozen=True, kw_only=True)
class Extra(Section):
    size: int = 1
    initial_weight: float = 0.0

@dataclass(frozen=True, kw_only=True)
class Third(Template):
    pass

"""
NEW_FIELDS = """
    optional: Extra | None = None
    always: Extra = field(default_factory=Extra)
    front_end: Third | """
CHECKSUMS = """
import json, sys
from eventsim.params.network import LifCoreParameters
from eventsim.params.profiles import PROFILES
from hdl.registers.definition import layout_checksum
bases = PROFILES | {"core": LifCoreParameters()}
print([layout_checksum(bases[base].changed(changes)) for base, changes in json.load(sys.stdin)])
"""


def edit(file, pattern, replacement):
    text, count = re.subn(pattern, replacement, file.read_text("utf-8"))
    file.write_text(text, "utf-8")
    return count


def add_to_every_section(folder, line):
    """But for `Thresholds`, whose every field must be a measure."""
    files = (folder / "eventsim" / "params").glob("*.py")
    section = r"class (?!Thresholds)\w+\(Section\):\n"
    assert sum(edit(file, section, rf"\g<0>    {line}\n") for file in files) > 10


@pytest.fixture
def later(tmp_path):
    """A version with one more parameter in every section, new sections, and new kinds."""
    for package in ("eventsim", "hdl"):
        shutil.copytree(ROOT / package, tmp_path / package, ignore=lambda *_: ["__pycache__"])
    add_to_every_section(tmp_path, "added: float = 3")
    network = tmp_path / "eventsim" / "params" / "network.py"
    assert edit(network, r"@dataclass.*\nclass Parameters\(", NEW_SECTIONS + r"\g<0>")
    assert edit(network, r"\n    front_end: ", NEW_FIELDS)
    assert edit(network, r"gaussian: Gaussian", r"\g<0> | Extra")
    return tmp_path


def checksums(folder, networks):
    command = [sys.executable, "-B", "-c", CHECKSUMS]
    output = subprocess.check_output(command, input=json.dumps(networks), text=True, cwd=folder)
    return json.loads(output)


def test_added_parameters_leave_released_checksums_alone(later):
    found = checksums(later, [network[:2] for network in RELEASED.values()])
    assert found == [network[2] for network in RELEASED.values()]


def test_an_added_parameter_counts_once_it_changes_the_chip(later):
    lean, *found = checksums(later, [("lean", each) for each in [{}, *SAME_CHIP, *OTHER_CHIPS]])
    assert found[: len(SAME_CHIP)] == [lean] * len(SAME_CHIP)
    assert len(set(found)) == 1 + len(OTHER_CHIPS)


def test_the_next_addition_leaves_those_checksums_alone_too(later):
    networks = [("lean", changes) for changes in OTHER_CHIPS]
    before = checksums(later, networks)
    add_to_every_section(later, "added_next: bool = False")
    assert checksums(later, networks) == before
