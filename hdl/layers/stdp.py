"""STDP and inhibitory plasticity: the spike history, and one pipeline for all their rules."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from eventsim.params import tables
from eventsim.params.formats import RANDOM_BITS
from eventsim.params.network import LifCoreParameters
from hdl.layers.decay import NO_DECAY, decayed
from hdl.layers.random import draw, xorshift
from hdl.layers.scheduler import Action, synapse_layout
from hdl.parts import (
    below,
    clamped,
    delayed,
    delayed_flag,
    events,
    index_of,
    named,
    signed_sum,
    state_memory,
    table,
)
from hdl.sleep import awake_while, read_enable
from hdl.targets import Platform

#: Clocks from an action to its `update`.
STDP_LATENCY = 3


class Plasticity(wiring.Component):
    """Every rule is `base ± amount·factor`, saturated.

    | Action     | base          | amount                    | factor    |
    |------------|---------------|---------------------------|-----------|
    | excite     | w             | −a⁻·γ(w)                  | e^(−Δt/τ) |
    | bump       | a⁺            | +trace                    | e^(−Δt/τ) |
    | potentiate | w − forgotten | +trace                    | e^(−Δt/τ) |
    | adapt      | −w′           | +b⁻/(1 − w′), or else −b⁺ | 1         |

    | Clock | Stage    | Work                                                       |
    |-------|----------|------------------------------------------------------------|
    | 0     | Read     | Read the histories of the input and of the neuron          |
    | 1     | Look up  | Take the weight, and find the factor and the amount        |
    | 2     | Multiply | amount·factor                                              |
    | 3     | Update   | Add that to the base, for a weight or for an input's trace |

    Latency: `STDP_LATENCY`, which is 3 clocks.
    Throughput: An action a clock.

    Ports:
        learn: Hold it for the whole episode.
        tick: Hold it while an action is under way.
        dropout_key: Read in the clock before the first `clear`.
        clear: Forgets input and neuron 0, 1, 2 and so on, a clock each, and draws the dropout. Not
            while an action is under way.
        action: Taken in every clock.
        synapse: Read with its action.
        weight: Read a clock after its action.
        inhibits: Valid with `weight`: the inhibitory partner of the synapse's neuron is on.
        update: The new weight, 3 clocks after an action whose rule applies.
    """

    def __init__(self, core: LifCoreParameters) -> None:
        self._core, self._bits = core, core.hidden.neuron.weight_bits
        super().__init__(
            {
                "learn": In(1),
                "tick": In(index_of(core.ticks)),
                "dropout_key": In(RANDOM_BITS),
                "clear": In(events(index_of(max(core.all_inputs, core.all_neurons)))),
                "action": In(Action),
                "synapse": In(synapse_layout(core)),
                "weight": In(self._bits),
                "inhibits": Out(1),
                "update": Out(events(self._bits)),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        bumps = delayed_flag(m, self.action.bump, "bumps", STDP_LATENCY)[-1]
        pre, post = self._input_history(m, platform, bumps), self._neuron_history(m, platform)
        action = Signal(Action)
        m.d.sync += action.eq(self.action)
        m.d.comb += self.inhibits.eq(post.inhibits)

        forgets = self._core.hidden.stdp.forgetting_shift is not None
        applies = (
            action.excite & self.learn & post.spiked & (post.tick >= pre.tick)
            | action.potentiate & (pre.spiked | forgets)
            | action.adapt & post.spiked & post.inhibits
        )
        m.d.comb += self.update.valid.eq(delayed_flag(m, applies, "applies", STDP_LATENCY - 1)[-1])
        since = Mux(action.excite | action.adapt, post.tick, pre.tick)
        elapsed = named(m, (self.tick - since)[: len(self.tick)], "elapsed")
        self._apply_rule(m, action, elapsed, pre.trace)
        awake_while(m, platform, self.learn)
        return m

    def _apply_rule(self, m: Module, action: Action, elapsed: Value, trace: Value) -> None:
        hidden = self._core.hidden
        a_plus = tables.in_weight_units(hidden.stdp.a_plus, hidden.neuron)
        b_plus = tables.in_weight_units(hidden.inhibition.b_plus, hidden.neuron)
        decay = table(m, tables.decay(hidden.stdp.tau_ticks, self._core.ticks), elapsed, "decay")
        by_weight = table(
            m,
            tables.depression(hidden) + tables.strengthening(hidden),
            Cat(self.weight[hidden.neuron.index_shift :], action.adapt),
            "by_weight",
        )
        apart = delayed(
            m, action.adapt & ~below(elapsed, hidden.inhibition.lambda_ticks + 1), "apart"
        )
        weight, trace = delayed(m, self.weight, "weight"), delayed(m, trace, "trace")
        action = delayed(m, action, "action")

        amount = Mux(action.bump | action.potentiate, trace, Mux(apart, b_plus, by_weight))
        change = decayed(m, amount, Mux(action.adapt, NO_DECAY, decay))
        if (shift := hidden.stdp.forgetting_shift) is not None:
            weight = (weight - Mux(action.potentiate, weight >> shift, 0))[: self._bits]
        base = delayed(m, Mux(action.bump, a_plus, weight), "base")
        lowers = delayed(m, action.excite | apart, "lowers")
        unbounded = named(m, signed_sum(base, change, lowers), "unbounded")
        m.d.comb += self.update.payload.eq(clamped(unbounded, self._bits))

    def _input_history(self, m: Module, platform: Platform, bumps: Value) -> data.View:
        layout = data.StructLayout({"trace": self._bits, "tick": self.tick.shape(), "spiked": 1})
        m.submodules.inputs = memory = state_memory(layout, self._core.all_inputs)
        read, write = memory.read_port(), memory.write_port()
        bumped = delayed(m, self.synapse.row, "row", STDP_LATENCY)
        needed = self.action.excite | self.action.bump | self.action.potentiate
        m.d.comb += [
            read.addr.eq(self.synapse.row),
            read.en.eq(read_enable(platform, needed)),
            write.en.eq(self.clear.valid | bumps),
        ]
        with m.If(self.clear.valid):
            m.d.comb += write.addr.eq(self.clear.payload)
        with m.Else():
            m.d.comb += [
                write.addr.eq(bumped),
                write.data.trace.eq(self.update.payload),
                write.data.tick.eq(self.tick),
                write.data.spiked.eq(1),
            ]
        return read.data

    def _neuron_history(self, m: Module, platform: Platform) -> data.View:
        core = self._core
        layout = data.StructLayout({"tick": self.tick.shape(), "spiked": 1, "inhibits": 1})
        m.submodules.neurons = memory = state_memory(layout, core.all_neurons)
        read, write = memory.read_port(), memory.write_port()
        dropout = Signal(RANDOM_BITS, reset_less=True)
        m.d.sync += dropout.eq(xorshift(m, Mux(self.clear.valid, dropout, self.dropout_key)))
        m.d.comb += [
            read.addr.eq(self.synapse.neuron),
            read.en.eq(read_enable(platform, self.action.excite | self.action.adapt)),
        ]
        with m.If(self.clear.valid):
            m.d.comb += [
                write.en.eq(below(self.clear.payload, core.all_neurons)),
                write.addr.eq(self.clear.payload),
                write.data.inhibits.eq(
                    ~below(draw(dropout), tables.dropout_threshold(core.hidden.inhibition))
                ),
            ]
        with m.Else():
            m.d.comb += [
                write.en.eq(self.action.record),
                write.addr.eq(self.synapse.neuron),
                write.data.tick.eq(self.tick),
                write.data.spiked.eq(1),
                write.data.inhibits.eq(self.synapse.inhibits),
            ]
        return read.data
