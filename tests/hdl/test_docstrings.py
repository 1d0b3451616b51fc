"""Every component says when each of its ports is valid, and gives its latency and throughput."""

import inspect
import pkgutil
import re
from collections import defaultdict
from fnmatch import filter as matching
from importlib import import_module

import pytest
from amaranth import Fragment
from amaranth.lib import wiring
from amaranth.lib.memory import Memory

import hdl
from eventsim import profile
from eventsim.model.weights import initial_weights
from eventsim.params.profiles import PROFILES
from hdl.chip.axi import AxiChip
from hdl.chip.uart import UartChip
from hdl.core.lif_core import LifCore
from hdl.package.docstrings import docstring_at

COMPONENTS = [
    each
    for module in pkgutil.walk_packages(hdl.__path__, "hdl.")
    for _, each in inspect.getmembers(import_module(module.name), inspect.isclass)
    if issubclass(each, wiring.Component)
    and each.__module__ == module.name
    # That is Amaranth's own memory under another name.
    and not issubclass(each, Memory)
]


def components_in(fragment):
    yield from (each for each in fragment.origins or () if isinstance(each, wiring.Component))
    for inner, *_ in fragment.subfragments:
        yield from components_in(inner)


@pytest.fixture(scope="module")
def ports():
    """By class, the names of all that it has in any top."""
    networks = [(params, initial_weights(params, 0)) for params in PROFILES.values()]
    lean = profile("lean"), initial_weights(profile("lean"), 0)
    tops = [*(AxiChip(*each) for each in networks), UartChip(*lean), LifCore(lean[0].core, lean[1])]
    found = defaultdict(set)
    for top in tops:
        for component in components_in(Fragment.get(top, None)):
            found[type(component)].update(component.signature.members)
    return found


@pytest.mark.parametrize("component", COMPONENTS, ids=lambda each: each.__name__)
def test_a_component_gives_its_timing_and_describes_just_its_ports(component, ports):
    assert re.search(r"\n\n +Latency: \S.*\.\n +Throughput: \S", component.__doc__, re.DOTALL)
    # A base class has the ports that all of its kinds share.
    has = set.intersection(*(ports[kind] for kind in ports if issubclass(kind, component)))
    line = inspect.getsourcelines(component)[1]
    docstring = docstring_at(inspect.getfile(component), line)
    assert [name for name in has if not docstring.of_port(name)] == []
    assert [pattern for pattern in docstring.ports if not matching(has, pattern)] == []
