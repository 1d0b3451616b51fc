"""Holds what the testbench saw against what the golden model expects. The tolerance is zero."""

from dataclasses import replace

import numpy as np

from eventsim.params.ecg import CLASSES
from eventsim.params.formats import Layer
from hdl.registers.definition import COMMAND, COUNTERS, FAMILY, LAYOUT
from sim_tb.expected.findings import COUNTS, Findings, Mismatch, first_difference
from sim_tb.expected.script import Beat, Observed, Read, Reset, Script, Write

_MOST_KEPT = 100


class Scoreboard:
    def __init__(self, script: Script) -> None:
        self.findings = Findings()
        self.step = 0
        #: Nothing that follows is worth comparing.
        self.fatal = False
        self._script = script
        self._beat: Beat | None = None
        self._counters = np.zeros(len(COUNTERS), np.int64)
        self._raster_differs = False

    def counters_cleared(self) -> None:
        self._counters[:] = 0

    def check_beat(self, beat: Beat, observed: Observed) -> None:
        self._beat = beat
        self.findings.beats[beat.stage.name.lower()] += 1
        # A core that hangs after a wrong spike is best explained by that spike.
        self._check_spikes(beat, observed)
        if not self._check_ports(observed):
            return
        if observed.winner != beat.winner:
            rtl = CLASSES[observed.winner] if observed.winner < len(CLASSES) else observed.winner
            self._note("class", f"the class is {rtl} in the RTL, not {CLASSES[beat.winner]}")
        expected, found = FAMILY.unpack(beat.family), FAMILY.unpack(observed.family)
        for name in (name for name in expected if found[name] != expected[name]):
            detail = f"the family's {name} is {found[name]} in the RTL, not {expected[name]}"
            self._note("family", detail)
        self._check_counts(beat, observed)

    def check_write(self, write: Write, parts: list[Observed]) -> None:
        restarts = write.address == COMMAND.address and COMMAND.unpack(write.words[0])["restart"]
        if self._check_bus(write, parts) and ("restart" in parts[0].cover_hits) != restarts:
            self._note("register", "the RTL's restart output does not follow the command")

    def check_reset(self, reset: Reset, parts: list[Observed]) -> None:
        for observed in parts:
            self._check_ports(replace(observed, was_reset=False))
            if isinstance(reset.during, Beat) and observed.was_reset and observed.spikes.any():
                self.findings.cover_hits[f"reset_in_{reset.during.stage.name.lower()}"] += 1

    def check_read(self, read: Read, parts: list[Observed]) -> None:
        if not self._check_bus(read, parts):
            return
        expected = read.allowed[0]
        found = np.concatenate([observed.words for observed in parts]).reshape(expected.shape)
        if len(read.allowed) > 1 and all((found != option).any() for option in read.allowed):
            self.findings.cover_hits[f"half_written_{read.what.split()[-1]}"] += 1
        wrong = np.argwhere(np.all([found != option for option in read.allowed], axis=0))
        if len(wrong) and read.address == LAYOUT.address:
            self.fatal = True
            self._note("register", "the RTL has other parameters. Name its model with --model")
        elif len(wrong):
            first = tuple(wrong[0].tolist())
            others = f", and {len(wrong) - 1} more differ" if len(wrong) > 1 else ""
            self._note(
                "weight" if first else "register",
                f"{read.what}{list(first) or ''} is {found[first]} in the RTL, "
                f"not {expected[first]}{others}",
            )

    def _check_bus(self, step: Read | Write, parts: list[Observed]) -> bool:
        if not all(map(self._check_ports, parts)):
            return False
        if any(observed.spikes.any() for observed in parts):
            self._note("spike", "the RTL spikes between beats")
        if any(observed.refused != step.refused for observed in parts):
            answer = "accepts" if step.refused else "refuses"
            self._note("register", f"the RTL {answer} an access from word {step.address:#x}")
        return True

    def _check_ports(self, observed: Observed) -> bool:
        """False if the transaction never ended."""
        self.findings.cover_hits.update(observed.cover_hits)
        if observed.unknown:
            self._note("unknown", "an output of the RTL is X or Z")
        if observed.broke_handshake:
            self._note("handshake", "the RTL breaks a handshake, or misreports its status")
        if observed.was_reset:
            self.fatal = True
            self._note("hang", "the RTL does not answer")
        return not observed.was_reset

    def _check_spikes(self, beat: Beat, observed: Observed) -> None:
        if beat.trace is None or observed.trace is None:
            if observed.signature != beat.signature or (observed.spikes != beat.counts[0]).any():
                self._note("spike", "the signature of the spikes differs")
            return
        difference = first_difference(beat.trace, observed.trace)
        shown = self.findings.raster
        busier = shown is None or len(observed.trace) > len(shown[1])
        if not self._raster_differs and (difference or busier):
            self.findings.raster, self._raster_differs = (beat, observed.trace), bool(difference)
        if difference:
            (tick, layer, neuron), in_golden = difference
            detail = "only the golden model spikes" if in_golden else "only the RTL spikes"
            self._note("spike", detail, tick, Layer(layer).name.lower(), neuron)

    def _check_counts(self, beat: Beat, observed: Observed) -> None:
        modulus = 1 << self._script.counter_bits
        gained = ((observed.words - self._counters) % modulus).tolist()
        self._counters = observed.words.copy()
        rtl = dict(zip((counter.name for counter in COUNTERS), gained, strict=True))
        golden = dict(zip(COUNTS, [*beat.counts.sum(axis=1).tolist(), beat.cycles], strict=True))
        testbench = {
            "spikes": int(observed.spikes.sum()),
            "synaptic_events": int(observed.spikes @ self._script.fan_out),
        }
        for name, count in ({"beats": 1} | golden).items():
            if rtl[name] != count % modulus:
                self._note("count", f"the RTL counts {rtl[name]} {name}, the golden model {count}")
        for name, count in testbench.items():
            if count != golden[name] or count % modulus != rtl[name]:
                self._note(
                    "count",
                    f"the testbench counts {count} {name}, the golden model {golden[name]} "
                    f"and the RTL {rtl[name]}",
                )
        self.findings.golden.update(golden)
        self.findings.rtl.update({name: rtl[name] for name in COUNTS})
        self.findings.testbench.update(testbench)

    def _note(
        self,
        kind: str,
        detail: str,
        tick: int | None = None,
        layer: str | None = None,
        neuron: int | None = None,
    ) -> None:
        findings, beat = self.findings, self._beat
        findings.mismatch_count += 1
        if len(findings.mismatches) < _MOST_KEPT:
            number, stage = (beat.number, beat.stage.name.lower()) if beat else (None, None)
            findings.mismatches.append(
                Mismatch(self.step, number, stage, kind, detail, tick, layer, neuron)
            )
