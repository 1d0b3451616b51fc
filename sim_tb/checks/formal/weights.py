"""Weights stay in range: an update moves the way that its rule says, so it cannot have wrapped.

Each claim is an interval from the old weight, worked out in numbers too wide to overflow.
"""

from amaranth import Array, Module, Mux, Signal, Value
from amaranth.build import Platform
from amaranth.hdl import ValueLike
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from eventsim.params import tables
from eventsim.params.families import FAMILY_NEURON, LAST_TICK
from eventsim.params.formats import BETA_BITS, BETA_MAX
from eventsim.params.layers import Gaussian, Hidden, Inhibition, Neuron, Output, Stdp
from eventsim.params.network import LifCoreParameters
from hdl.layers.families import SHIFT_BITS, timing_step
from hdl.layers.gaussian import trained_beta
from hdl.layers.reward import Teacher
from hdl.layers.stdp import STDP_LATENCY, Plasticity
from sim_tb.checks.formal.claims import Proof

_NEURON = Neuron(efficacy_bits=3, fraction_bits=2)
_TOP = _NEURON.weight_max
_NEURONS, _SOURCES, _FORGETTING_SHIFT, _LAMBDA_TICKS = 2, 2, 3, 1
_HIDDEN = Hidden(
    neurons=_NEURONS,
    neuron=_NEURON,
    stdp=Stdp(a_plus=0.3, a_minus=0.1, tau_ticks=2, forgetting_shift=_FORGETTING_SHIFT),
    inhibition=Inhibition(b_minus=0.4, b_plus=0.2, lambda_ticks=_LAMBDA_TICKS),
)
_RATES = {"a_reward_plus": 1, "a_reward_minus": 0.9, "a_punish_plus": 0.8, "a_punish_minus": 0.7}
_OUTPUT = Output(classes=3, neuron=_NEURON, max_pairings=7, taught="rivals").changed(_RATES)
_GAUSSIAN = Gaussian(alpha=1, target_spikes=3)


def _between(low: ValueLike, value: Value, high: ValueLike) -> Value:
    return (low <= value) & (value <= high)


class StdpProof(Proof):
    def __init__(self) -> None:
        super().__init__(Plasticity(LifCoreParameters(inputs=2, ticks=4, hidden=_HIDDEN)))

    def state(self, m: Module, rules: Plasticity) -> None:
        asked, neuron = rules.action, rules.synapse.neuron
        fired_at = Array(Signal.like(rules.tick) for _ in range(_NEURONS))
        cleared = Signal(_NEURONS)
        with m.If(asked.record):
            m.d.sync += fired_at[neuron].eq(rules.tick)
        with m.If(rules.clear.valid):
            m.d.sync += cleared.bit_select(rules.clear.payload, 1).eq(1)
        any_action = asked.as_value()
        self.assume(any_action & (any_action - 1) == 0)
        self.assume(cleared.all() & ~rules.clear.valid, when=any_action.any())
        self.assume(rules.tick == self.past(rules.tick), when=self.past(any_action.any()))

        action, done = self.past(asked, STDP_LATENCY), rules.update.valid
        old, new = self.past(rules.weight, STDP_LATENCY - 1), rules.update.payload
        elapsed = (rules.tick - fired_at[neuron])[: len(rules.tick)]
        apart = self.past(elapsed > _LAMBDA_TICKS, STDP_LATENCY)
        depresses, potentiates = done & action.excite, done & action.potentiate
        strengthens, weakens = (done & action.adapt & way for way in (~apart, apart))
        b_plus = tables.in_weight_units(_HIDDEN.inhibition.b_plus, _NEURON)
        most_lost, most_gained = max(tables.depression(_HIDDEN)), max(tables.strengthening(_HIDDEN))

        self.claim("only_rules_write", depresses | potentiates | action.adapt, when=done)
        self.claim("depression_lowers", _between(old - most_lost, new, old), when=depresses)
        self.claim("potentiation_raises", new >= old - (old >> _FORGETTING_SHIFT), when=potentiates)
        self.claim("inhibition_grows", _between(old, new, old + most_gained), when=strengthens)
        self.claim("inhibition_fades", new == Mux(old > b_plus, old - b_plus, 0), when=weakens)
        self.cover("depression_stops_at_zero", depresses & (old == 1) & (new == 0))
        self.cover("potentiation_stops_at_the_top", potentiates & (old < _TOP) & (new == _TOP))
        self.cover("inhibition_stops_at_the_top", strengthens & (old == _TOP - 1) & (new == _TOP))
        self.cover("inhibition_stops_at_zero", weakens & (old == 1))


class RewardProof(Proof):
    def __init__(self) -> None:
        super().__init__(Teacher(_OUTPUT, _SOURCES))

    def state(self, m: Module, teacher: Teacher) -> None:
        label = Signal.like(teacher.label.payload)
        with m.If(teacher.label.valid):
            m.d.sync += label.eq(teacher.label.payload)
        self.assume(~teacher.busy & (teacher.winner != teacher.runner_up), when=teacher.label.valid)
        # A synapse's values come a clock after it is named, and hold until its update.
        settled = self.was(teacher.busy & ~teacher.update.valid, 2)
        for value in (teacher.weight, teacher.pairings, teacher.pre_before_post):
            self.assume(value == self.past(value), when=settled)

        old, new, done = teacher.weight, teacher.update.payload, teacher.update.valid
        rises = (teacher.taught == label) == teacher.pre_before_post
        greatest = max(max(steps) for pair in tables.reward_steps(_OUTPUT) for steps in pair)
        most = greatest * Mux(teacher.pairings == 0, 1, teacher.pairings)
        self.claim("rise_never_wraps", _between(old, new, old + most), when=done & rises)
        self.claim("fall_never_wraps", _between(old - most, new, old), when=done & ~rises)
        self.cover("stops_at_the_top", done & (old < _TOP // 2) & (new == _TOP))
        self.cover("stops_at_zero", done & (old > _TOP // 2) & (new == 0))


class _GainRule(wiring.Component):
    beta: In(BETA_BITS)  # type: ignore[valid-type]
    spiked: In(1)  # type: ignore[valid-type]
    trained: Out(BETA_BITS)  # type: ignore[valid-type]

    def elaborate(self, platform: Platform | None) -> Module:
        m = Module()
        m.d.sync += self.trained.eq(trained_beta(m, self.beta, _GAUSSIAN, self.spiked))
        return m


class GainProof(Proof):
    def __init__(self) -> None:
        super().__init__(_GainRule())

    def state(self, m: Module, rule: _GainRule) -> None:
        old, new = self.past(rule.beta), rule.trained
        falls, rises = self.past(rule.spiked), self.past(~rule.spiked)
        lower, higher = old - _GAUSSIAN.fall, old + _GAUSSIAN.rise
        self.claim("fall_never_wraps", new == Mux(lower < 0, 0, lower), when=falls)
        self.claim("rise_never_wraps", new == Mux(higher > BETA_MAX, BETA_MAX, higher), when=rises)
        self.cover("stops_at_zero", falls & (lower < 0))
        self.cover("stops_at_the_top", rises & (higher > BETA_MAX))


class _TimingRule(wiring.Component):
    weight: In(FAMILY_NEURON.weight_bits)  # type: ignore[valid-type]
    lead: In(range(LAST_TICK + 1))  # type: ignore[valid-type]
    shift: In(SHIFT_BITS)  # type: ignore[valid-type]
    learnt: Out(FAMILY_NEURON.weight_bits)  # type: ignore[valid-type]

    def elaborate(self, platform: Platform | None) -> Module:
        m = Module()
        m.d.comb += self.learnt.eq(self.weight + timing_step(self.weight, self.lead, self.shift))
        return m


class FamilyStdpProof(Proof):
    def __init__(self) -> None:
        super().__init__(_TimingRule())

    def state(self, m: Module, rule: _TimingRule) -> None:
        old, new = rule.weight, rule.learnt
        target = rule.lead.shift_left(FAMILY_NEURON.fraction_bits)
        # Only the verdicts are registers. PDR does not settle this arithmetic across a clock.
        for name, case, low, high in [
            ("rise_stops_at_the_lead", old <= target, old, target),
            ("fall_stops_at_the_lead", old > target, target, old - 1),
        ]:
            self.claim(name, ~self.past(case & ~_between(low, new, high)))
        self.cover("falls_from_the_top_to_zero", (old == FAMILY_NEURON.weight_max) & (new == 0))
