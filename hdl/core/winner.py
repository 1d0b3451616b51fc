"""The choice of a class from the output neurons' scores."""

from typing import Any

from amaranth import Module, Signal
from amaranth.lib import data, wiring
from amaranth.lib.wiring import In, Out

from eventsim.params.layers import Output
from hdl.parts import below, events, index_of, named


class Ranking(wiring.Component):
    """Takes the score of each class in order, one a clock. The lower class wins a tie.

    `winner` and `runner_up` hold from the next clock, and `clear_lead` from the one after.
    """

    def __init__(self, output: Output, score_bits: int) -> None:
        self._margin = output.margin
        label = index_of(output.classes)
        self._entry = data.StructLayout({"label": label, "score": score_bits})
        super().__init__(
            {
                "entries": In(events(self._entry)),
                "winner": Out(label),
                #: The winner again, if there is only one class.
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
        m.d.comb += [self.winner.eq(best.label), self.runner_up.eq(second.label)]
        if self._margin is not None:
            lead = named(m, (best.score - second.score)[: len(best.score)], "lead")
            m.d.sync += self.clear_lead.eq(~below(lead, self._margin))
        return m
