"""The choice of a winner from neurons' scores."""

from amaranth import Module, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from hdl.parts import below, events, index_of, named
from hdl.targets import Platform


class Ranking(wiring.Component):
    """Finds the two neurons with the highest scores. The lower neuron wins a tie.

    Latency: 1 clock, or 2 for `clear_lead`.
    Throughput: An entry a clock.

    Ports:
        entries: Each neuron's score, in order. Neuron 0 begins a new ranking.
        winner, best_score: Valid from the clock after the last entry until the next ranking.
        runner_up: Valid with `winner`, and the same as that if there is only one neuron.
        clear_lead: Valid a clock later: the winner leads by the margin or more.
    """

    def __init__(self, neurons: int, score_bits: int, margin: int | None = None) -> None:
        self._margin = margin
        neuron = index_of(neurons)
        self._entry = data.StructLayout({"neuron": neuron, "score": score_bits})
        super().__init__(
            {
                "entries": In(events(self._entry)),
                "winner": Out(neuron),
                "best_score": Out(score_bits),
                "runner_up": Out(neuron),
                "clear_lead": Out(1),
            }
        )

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        entry = self.entries.payload
        best = Signal(self._entry)
        second = Signal(self._entry)
        with m.If(self.entries.valid):
            with m.If(entry.neuron == 0):
                m.d.sync += [best.eq(entry), second.eq(0)]
            with m.Elif(entry.score > best.score):
                m.d.sync += [best.eq(entry), second.eq(best)]
            with m.Elif((entry.score > second.score) | (entry.neuron == 1)):
                m.d.sync += second.eq(entry)
        m.d.comb += [
            self.winner.eq(best.neuron),
            self.best_score.eq(best.score),
            self.runner_up.eq(second.neuron),
        ]
        if self._margin is not None:
            lead = named(m, (best.score - second.score)[: len(best.score)], "lead")
            m.d.sync += self.clear_lead.eq(~below(lead, self._margin))
        return m
