"""The choice of a winner from neurons' scores."""

from typing import Any

from amaranth import Module, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from hdl.parts import below, events, index_of, named


class Ranking(wiring.Component):
    """Takes the score of each neuron in order, one a clock. The lower neuron wins a tie.

    The outputs hold from the next clock, except `clear_lead`, which holds from the one after.
    """

    def __init__(self, neurons: int, score_bits: int, margin: int | None = None) -> None:
        self._margin = margin
        label = index_of(neurons)
        self._entry = data.StructLayout({"label": label, "score": score_bits})
        super().__init__(
            {
                "entries": In(events(self._entry)),
                "winner": Out(label),
                "best_score": Out(score_bits),
                #: The winner again, if there is only one neuron.
                "runner_up": Out(label),
                #: The winner leads by the margin or more.
                "clear_lead": Out(1),
            }
        )

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        entry = self.entries.payload
        best = Signal(self._entry)
        second = Signal(self._entry)
        with m.If(self.entries.valid):
            with m.If(entry.label == 0):
                m.d.sync += [best.eq(entry), second.eq(0)]
            with m.Elif(entry.score > best.score):
                m.d.sync += [best.eq(entry), second.eq(best)]
            with m.Elif((entry.score > second.score) | (entry.label == 1)):
                m.d.sync += second.eq(entry)
        m.d.comb += [
            self.winner.eq(best.label),
            self.best_score.eq(best.score),
            self.runner_up.eq(second.label),
        ]
        if self._margin is not None:
            lead = named(m, (best.score - second.score)[: len(best.score)], "lead")
            m.d.sync += self.clear_lead.eq(~below(lead, self._margin))
        return m
