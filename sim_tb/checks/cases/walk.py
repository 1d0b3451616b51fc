"""A random walk through all that a host may do."""

from collections.abc import Callable
from functools import partial

import numpy as np

from eventsim.params.formats import Layer, Stage
from eventsim.params.network import Parameters
from eventsim.spikes.monitor import SPIKES
from eventsim.spikes.network import Control
from eventsim.spikes.simulator import Simulator
from hdl.registers.definition import WORD_BITS, has_families
from sim_tb.checks.cases.randomizer import Randomizer
from sim_tb.checks.cases.scenario import Scenario

Actions = list[Callable[[], None]]
_SHORT_CLOCKS, _LONG_CLOCKS = 30_000, 2_000_000
_LONG_EVERY = 8
_STAY_CLOCKS = 30_000
_QUIET_SHARE = 0.1
_RELOAD_SHARE = 0.3
_TRIAL_BEATS = 4
_MOST_SPARSE_BEATS, _THINNING = 8, 8


def random_scenario(rng: Randomizer, number: int) -> Scenario:
    """Most are small enough for Icarus. Some are larger and far longer, for Verilator."""
    small = number % _LONG_EVERY != _LONG_EVERY - 1
    counter_bits = rng.one_of(WORD_BITS, WORD_BITS, rng.randint(1, WORD_BITS))
    scenario = Scenario(rng, lively_parameters(rng, small=small), counter_bits=counter_bits)
    walk(scenario, _SHORT_CLOCKS if small else _LONG_CLOCKS)
    return scenario


def lively_parameters(rng: Randomizer, *, small: bool) -> Parameters:
    params, may_be_quiet = rng.parameters(small=small), rng.chance(_QUIET_SHARE)
    while not (may_be_quiet or _reaches_output(rng, params)):
        params = rng.parameters(small=small)
    return params


def _reaches_output(rng: Randomizer, params: Parameters) -> bool:
    """Most networks that are drawn blindly fall silent early, and test little."""
    levels = np.array([rng.levels(params) for _ in range(_TRIAL_BEATS)])
    counts = Simulator(params, rng.weights(params)).run(levels, Control()).counts
    return int(np.count_nonzero(counts[:, SPIKES, Layer.OUTPUT])) >= _TRIAL_BEATS // 2


def walk(scenario: Scenario, clocks: int) -> None:
    """Each stage and each chore once, and then anything until the clocks are spent."""
    rng, s = scenario.rng, scenario
    beats: Actions = [partial(_show_some, s, stage) for stage in Stage]
    resets = [partial(_interrupt, s, stage) for stage in Stage]
    chores: Actions = [s.restart, s.clear_counters, s.read_registers_back, s.misuse_bus]
    upsets: Actions = [*resets, s.reset_in_load, s.load]
    if has_families(s.params):
        beats += [partial(_show_to_families, s, stage) for stage in (Stage.INFER, Stage.REWARD)]
    first = [*beats, *chores, rng.choice(upsets)]
    for action in rng.sample(first, len(first)):
        s.pace()
        action()
    stays = [partial(_stay, s, stage) for stage in (Stage.INFER, Stage.STDP, Stage.REWARD)]
    anything: Actions = [*beats * 3, *chores, *upsets, *stays, s.load_lopsided_outputs]
    anything += [partial(_teach_sparsely, s)] * 3
    if s.params.output.margin is not None:
        anything += [s.straddle_margin] * 3
    while s.clocks < clocks:
        s.pace()
        rng.choice(anything)()
    _show_some(s, Stage.INFER)
    s.check_weights()


def _show_some(scenario: Scenario, stage: Stage) -> None:
    scenario.enter(stage, bypass=scenario.rng.chance(0.5))
    for _ in range(scenario.rng.randint(1, 2 if stage == Stage.STDP else 3)):
        scenario.show()
    scenario.check_key()


def _show_to_families(scenario: Scenario, stage: Stage) -> None:
    """From a memory that may hold anything, with a host that names some families."""
    scenario.load_families()
    scenario.enter(stage, bypass=False)
    for _ in range(scenario.rng.randint(1, 4)):
        scenario.show()
        if scenario.rng.chance(0.3):
            scenario.name_family()
    scenario.check_weights()


def _stay(scenario: Scenario, stage: Stage) -> None:
    """Enough samples for a front end to leave its warm-up, and for lessons to build up."""
    scenario.enter(stage, bypass=False)
    spent = 0
    while spent < _STAY_CLOCKS:
        # Left alone, STDP drives weights to the ends of their range, where a wrong step is lost.
        if stage == Stage.STDP and scenario.rng.chance(_RELOAD_SHARE):
            scenario.load()
        scenario.show()
        spent += scenario.shown[-1].beat.cycles


def _teach_sparsely(scenario: Scenario) -> None:
    """With few spikes, potentials leak for long and decide ties, and the counts do not saturate."""
    rng, params = scenario.rng, scenario.params
    scenario.load_lopsided_outputs()
    scenario.enter(Stage.REWARD, bypass=True)
    for _ in range(rng.randint(1, _MOST_SPARSE_BEATS)):
        active = rng.array(_THINNING, (params.cells,)) < rng.randint(1, _THINNING)
        scenario.show(rng.levels(params) * active)


def _interrupt(scenario: Scenario, stage: Stage) -> None:
    scenario.enter(stage, bypass=scenario.rng.chance(0.5))
    scenario.reset_in_beat()
    scenario.show()
