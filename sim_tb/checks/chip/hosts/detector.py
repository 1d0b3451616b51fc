"""Drives the beat finder alone, and compares every word that it sends."""

import numpy as np

from sim_tb.checks.chip.hosts.host import Host, commands, expect, of_kind
from sim_tb.checks.chip.script import Feed, MidStreamReset

_SAMPLE, _AWAIT = 4, 5
_WORD = 4
_TAKEN_BITS = 12


class DetectorHost(Host):
    COVER_POINTS = ("reset_in_a_beat", "reset_between_beats")
    _beat_words = 0

    async def feed(self, step: Feed) -> None:
        self._beat_words = length = step.words.shape[1]
        samples = commands(_SAMPLE, step.samples.astype(np.uint16))
        received = of_kind(await self._run([samples, commands(_AWAIT, 0)]), _WORD)
        expect("peak", "a word's peak", received >> 16 & 0xFFFFFFFF, step.peaks.repeat(length))
        expect("word", "a beat's word", received.astype(np.int16), step.words)
        if self._script.is_prompt:
            completions = step.completions % (1 << _TAKEN_BITS)
            expect(
                "peak", "the count of samples before a beat", received[::length] >> 48, completions
            )

    async def cut(self, step: MidStreamReset) -> None:
        samples = commands(_SAMPLE, step.samples.astype(np.uint16))
        received = of_kind(await self._run_into_reset([samples], step.after_clocks), _WORD)
        in_a_beat = self._beat_words and len(received) % self._beat_words
        self.cover_hits["reset_in_a_beat" if in_a_beat else "reset_between_beats"] += 1
