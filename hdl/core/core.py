"""The classifier: a beat's samples go in, and its class comes out."""

from amaranth import Const, Module, Mux, ResetInserter, Signal, Value, signed
from amaranth.lib import stream, wiring
from amaranth.lib.wiring import In, Out

from eventsim.model.weights import Weights
from eventsim.params.ecg import SAMPLE_BITS
from eventsim.params.formats import Stage
from eventsim.params.network import Parameters
from hdl.frontend.adaptive.front_end import AdaptiveFrontEnd
from hdl.frontend.choice import make_front_end
from hdl.layers.network import Network
from hdl.layers.trace import TRACE, WHOLE_TRACE
from hdl.registers.bank import BUS, RegisterBank, layout_of
from hdl.registers.definition import FAMILY, LABEL_BITS, WORD_BITS, family_blocks, has_families
from hdl.sleep import only_while
from hdl.targets import Platform


class Core(wiring.Component):
    """Classifies a beat at a time. Reset abandons a beat and keeps the weights as they stand.

    If the network learns families, reset and the restart command wipe them, and meanwhile beats and
    the bus wait.

    Latency: The front end's `cycles`, and then the network's, which depend on the spikes. The
    golden model gives the exact count, as does the `cycles` register.
    Throughput: One beat at a time. The next is taken after the result, and after any label has been
    learnt.

    Ports:
        beats: A beat's RR interval and then its samples, or under `bypass` its levels. There may be
            gaps.
        results: One class for each beat, which is offered until it is taken.
        labels: In the reward stage, ready for one word after each result.
        bus: Served between beats, and while the core waits on `results` or `labels`.
        restart: High for a clock at the restart command, for whatever cuts the beats.
        trace: Each spike, a clock after it.
        family: Valid with `results`, and until the next beat begins.
        loses_sample: In `real_time`, high for a clock at each sample that the beat finder loses.
        has_samples: In `real_time`, read with the status: the beat finder has work left.
    """

    def __init__(
        self,
        params: Parameters,
        weights: Weights,
        *,
        counter_bits: int = WORD_BITS,
        can_bypass: bool = True,
        real_time: bool = False,
    ) -> None:
        self._can_bypass, self._real_time = can_bypass, real_time
        self._params, self._weights, self._counter_bits = params, weights, counter_bits
        members = {
            "beats": In(stream.Signature(signed(SAMPLE_BITS))),
            "results": Out(stream.Signature(LABEL_BITS)),
            "labels": In(stream.Signature(LABEL_BITS)),
            "bus": In(BUS),
            "restart": Out(1),
            "trace": Out(TRACE),
        }
        if has_families(params):
            members |= {"trace": Out(WHOLE_TRACE), "family": Out(layout_of(FAMILY))}
        if real_time:
            # What the beat finder has to tell the registers.
            members |= {"loses_sample": In(1), "has_samples": In(1)}
        super().__init__(members)

    def elaborate(self, platform: Platform) -> Module:
        m = Module()
        m.submodules.registers = bank = RegisterBank(
            self._params, self._counter_bits, can_bypass=self._can_bypass
        )
        m.submodules.network = network = Network(self._params, self._weights)
        wiring.connect(m, wiring.flipped(self.bus), bank.bus)
        self._show_trace(m, network.trace)
        for memory in ("beta", "hidden", "output"):
            wiring.connect(m, getattr(bank, memory), getattr(network, memory))
        m.d.comb += [
            self.restart.eq(bank.restart),
            self.results.payload.eq(network.winner),
            network.control.eq(bank.control),
            network.key.eq(bank.key),
            network.dropout_key.eq(bank.dropout_key),
            network.label.valid.eq(self.labels.valid & self.labels.ready),
            network.label.payload.eq(self.labels.payload),
            bank.next_key.eq(network.ends),
            bank.increments.eq(network.increments),
        ]
        if self._real_time:
            m.d.comb += [
                bank.loses_sample.eq(self.loses_sample),
                bank.status.has_samples.eq(self.has_samples),
            ]
        front_end, wiping = make_front_end(self._params), Const(0)
        if isinstance(front_end, AdaptiveFrontEnd):
            m.submodules.front_end, wiping = front_end, front_end.wiping
            self._join_families(m, bank, network, front_end)
        else:
            m.submodules.front_end = ResetInserter(bank.restart)(front_end)
            m.d.comb += front_end.levels.ready.eq(1)
        words_left = self._feed(m, platform, bank, network, front_end)
        self._sequence(m, bank, network, words_left, wiping)
        return m

    def _show_trace(self, m: Module, trace: wiring.PureInterface) -> None:
        for layer in trace.signature.members:
            wiring.connect(m, getattr(trace, layer), wiring.flipped(getattr(self.trace, layer)))

    def _join_families(
        self, m: Module, bank: RegisterBank, network: Network, front_end: AdaptiveFrontEnd
    ) -> None:
        self._show_trace(m, front_end.trace)
        for block in family_blocks(self._params):
            wiring.connect(m, getattr(bank, block.name), getattr(front_end, block.name))
        # A beat that came as levels has no family.
        bypassed = Signal()
        with m.If(network.levels.valid):
            m.d.sync += bypassed.eq(bank.control.bypass)
        m.d.comb += [
            front_end.restart.eq(bank.restart),
            front_end.label.valid.eq(network.label.valid & ~bypassed),
            front_end.label.payload.eq(network.label.payload),
            self.family.eq(Mux(bypassed, 0, front_end.family.as_value())),
            bank.family.eq(self.family),
            # The family layer is done before the network begins.
            bank.increments.eq(network.increments.as_value() | front_end.increments.as_value()),
        ]

    def _feed(
        self,
        m: Module,
        platform: Platform,
        bank: RegisterBank,
        network: Network,
        front_end: wiring.Component,
    ) -> Signal:
        """Take as many words as are asked for in the signal returned, and make levels of them."""
        words_left = Signal(range(max(self._params.cells, self._params.front_end.samples + 1) + 1))
        bypass, wanted = bank.control.bypass, words_left != 0
        arrives = self.beats.valid & self.beats.ready
        m.d.comb += [
            self.beats.ready.eq(wanted & (bypass | front_end.beats.ready)),
            front_end.beats.valid.eq(self.beats.valid & wanted & ~bypass),
            front_end.beats.payload.eq(self.beats.payload),
        ]
        has_level = Mux(bypass, arrives, front_end.levels.valid)
        level = Mux(bypass, self.beats.payload, front_end.levels.payload)
        with only_while(m, platform, has_level | network.levels.valid):
            m.d.sync += [network.levels.valid.eq(has_level), network.levels.payload.eq(level)]
        with m.If(arrives):
            m.d.sync += words_left.eq(words_left - 1)
        return words_left

    def _sequence(
        self, m: Module, bank: RegisterBank, network: Network, words_left: Signal, wiping: Value
    ) -> None:
        params, control = self._params, bank.control
        rewards, working = control.stage == Stage.REWARD, bank.increments.cycles
        with m.FSM():
            with m.State("IDLE"):
                m.d.comb += bank.resting.eq(~wiping)
                with m.If(self.beats.valid & network.ready & ~bank.hold & ~wiping):
                    words = Mux(control.bypass, params.cells, params.front_end.samples + 1)
                    m.d.sync += words_left.eq(words)
                    m.next = "LOAD"
            with m.State("LOAD"):
                m.d.comb += working.eq((words_left == 0) | self.beats.valid & self.beats.ready)
                with m.If(network.levels.valid & network.last_level):
                    m.next = "RUN"
            with m.State("RUN"):
                m.d.comb += [working.eq(1), network.run.eq(1)]
                with m.If(network.ends):
                    m.next = "ANSWER"
            with m.State("ANSWER"):
                m.d.comb += [
                    bank.resting.eq(~wiping),
                    bank.status.has_result.eq(1),
                    self.results.valid.eq(1),
                ]
                with m.If(self.results.ready):
                    m.next = "LISTEN"
            with m.State("LISTEN"):
                m.d.comb += [
                    bank.resting.eq(~wiping),
                    bank.status.wants_label.eq(rewards),
                    self.labels.ready.eq(rewards & ~bank.hold),
                ]
                with m.If(network.label.valid):
                    m.next = "TEACH"
                with m.Elif(~rewards):
                    m.next = "IDLE"
            with m.State("TEACH"):
                m.d.comb += working.eq(network.busy)
                with m.If(~network.busy):
                    m.next = "IDLE"
