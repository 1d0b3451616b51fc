"""R-STDP: which output neurons a label teaches, and how their synapses change."""

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from eventsim.params import tables
from eventsim.params.formats import MAX_SLOWDOWN
from eventsim.params.layers import Output
from hdl.parts import below, clamped, delayed, events, index_of, named, signed_sum, table
from hdl.registers.definition import LABEL_BITS
from hdl.sleep import awake_while
from hdl.targets import Platform

SLOWDOWNS = data.StructLayout(
    {"reward": range(MAX_SLOWDOWN + 1), "punish": range(MAX_SLOWDOWN + 1)}
)
_CLOCKS_A_SYNAPSE = 5


class Teacher(wiring.Component):
    """From a label, rewards one neuron, punishes one, or does both or neither.

    | Clock | Stage    | Work on one synapse                        |
    |-------|----------|--------------------------------------------|
    | 0     | Read     | The layer reads its weight and its history |
    | 1     | Look up  | Find the step for that weight              |
    | 2     | Multiply | Scale the step by the pairings             |
    | 3     | Shift    | Apply the slowdown                         |
    | 4     | Write    | `update` is valid                          |

    Latency: The first `update` comes 5 clocks after the label.
    Throughput: A synapse in 5 clocks. Labels are rare, so the stages do not overlap.

    Ports:
        label: Valid for a clock, while not `busy`.
        winner, runner_up, clear_lead: Read with the label.
        slowdowns: Hold them while `busy`.
        source, taught: The input and the neuron of a synapse, for all of its clocks.
        reads: High in clock 0 of each synapse.
        weight, pairings, pre_before_post: Those of the synapse, in its clocks 1 to 4.
        update: The new weight, in clock 4.
        busy: High from the clock after a label that teaches, to the last update.
    """

    def __init__(self, output: Output, sources: int) -> None:
        self._output, self._sources = output, sources
        label = index_of(output.classes)
        super().__init__(
            {
                "label": In(events(LABEL_BITS)),
                "winner": In(label),
                "runner_up": In(label),
                "clear_lead": In(1),
                "slowdowns": In(SLOWDOWNS),
                "source": Out(index_of(sources)),
                "taught": Out(label),
                "reads": Out(1),
                "weight": In(output.neuron.weight_bits),
                "pairings": In(range(output.max_pairings + 1)),
                "pre_before_post": In(1),
                "update": Out(events(output.neuron.weight_bits)),
                "busy": Out(1),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        output = self._output
        rewarding = Signal()
        punishing = Signal()
        labelled = Signal.like(self.taught)
        rival = Signal.like(self.taught)
        m.d.comb += [
            self.busy.eq(rewarding | punishing),
            self.taught.eq(Mux(rewarding, labelled, rival)),
        ]

        right = named(m, self.label.payload == self.winner, "right")
        teaches = named(
            m, below(self.label.payload, output.classes) & ~(right & self.clear_lead), "teaches"
        )
        both = output.taught == "rivals"
        with m.If(self.label.valid):
            m.d.sync += [
                labelled.eq(self.label.payload),
                rival.eq(Mux(right, self.runner_up, self.winner)),
                rewarding.eq(teaches & (right | both)),
                punishing.eq(teaches & (~right | both) & (output.classes > 1)),
            ]

        clock = Signal(range(_CLOCKS_A_SYNAPSE))
        m.d.comb += [
            self.reads.eq(self.busy & (clock == 0)),
            self.update.valid.eq(clock == _CLOCKS_A_SYNAPSE - 1),
        ]
        with m.If(self.update.valid):
            m.d.sync += [clock.eq(0), self.source.eq(self.source + 1)]
            with m.If(self.source == self._sources - 1):
                m.d.sync += [
                    self.source.eq(0),
                    rewarding.eq(0),
                    punishing.eq(punishing & rewarding),
                ]
        with m.Elif(self.busy):
            m.d.sync += clock.eq(clock + 1)

        m.d.comb += self.update.payload.eq(self._reinforced(m, rewarding))
        awake_while(m, platform, self.label.valid | self.busy)
        return m

    def _reinforced(self, m: Module, rewarded: Value) -> Value:
        """Δψ = a·ψ(ψ_max − ψ) for each pairing, with a one of the four rates."""
        neuron = self._output.neuron
        steps = [step for pair in tables.reward_steps(self._output) for row in pair for step in row]
        index = Cat(self.weight[neuron.index_shift :], self.pre_before_post, rewarded)
        step = table(m, steps, index, "steps")
        product = delayed(m, step * Mux(self.pairings == 0, 1, self.pairings), "product")
        slowdown = Mux(rewarded, self.slowdowns.reward, self.slowdowns.punish)
        slowed = named(m, product >> slowdown, "slowed")
        change = delayed(m, clamped(slowed, neuron.weight_bits), "change")
        lowers = delayed(m, rewarded ^ self.pre_before_post, "lowers")
        unbounded = named(m, signed_sum(self.weight, change, lowers), "unbounded")
        return clamped(unbounded, neuron.weight_bits)
