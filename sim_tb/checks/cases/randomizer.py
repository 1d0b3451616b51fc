"""Random parameters, weights and stimulus, all of which lean towards the ends of their ranges."""

import math
import random
from contextlib import suppress
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np

from eventsim.errors import EventsimError
from eventsim.model.family_memory import FamilyMemory, memory_bounds
from eventsim.model.weights import Weights, weight_formats
from eventsim.params.ecg import MISSING, RR_MAX, RR_UNKNOWN
from eventsim.params.families import Families
from eventsim.params.family_words import NEURON_WORDS, patient_words
from eventsim.params.layers import Encoder, Hidden, Inhibition, Neuron, Output
from eventsim.params.network import Parameters
from eventsim.params.schedule import Schedule
from eventsim.params.section import Section

Kind = TypeVar("Kind", bound=Section)
Option = TypeVar("Option")
_GREATEST_SAMPLE = -(MISSING + 1)
_MOST_SMALL_CELLS = 300
_MOST_ITEMS = 4
_MOST_ATTEMPTS = 50
_FINEST = 1 << 16


class Randomizer(random.Random):
    def one_of(self, *options: Option) -> Option:
        return self.choice(options)

    def chance(self, of: float) -> bool:
        return self.random() < of

    def array(self, greatest: int, shape: tuple[int, ...]) -> np.ndarray:
        """A tenth of the values lie at each end of the range."""
        values = self._numpy().uniform(-1 / 8, 9 / 8, shape)
        return np.rint(values.clip(0, 1) * greatest).astype(np.int64)

    def section(self, kind: type[Kind], **given: Any) -> Kind:
        """Any legal one. It is drawn from the declared ranges, so a new parameter is tried too."""
        hints = get_type_hints(kind, include_extras=True)
        attempts = 0
        while True:
            try:
                drawn = {name: self._value(hints[name]) for name in hints if name not in given}
                return kind(**drawn, **given)
            except EventsimError:
                # What is given may be illegal whatever is drawn.
                attempts += 1
                if given and attempts == _MOST_ATTEMPTS:
                    raise

    def parameters(self, *, small: bool) -> Parameters:
        """Sizes and rates are held to what simulates in time, and most thresholds within reach."""
        while True:
            with suppress(EventsimError):
                return self._parameters(small)

    def _parameters(self, small: bool) -> Parameters:
        front_end = self._value(get_type_hints(Parameters)["front_end"])
        while small and front_end.windows * front_end.window_length > _MOST_SMALL_CELLS:
            front_end = self.section(type(front_end))
        ticks = self.one_of(1, 2, 3, 7, 8, 12, 17) if small else self.one_of(16, 33, 64, 100, 257)
        busiest_rate = min(self.one_of(0.5, 1.5, 3) * (1 if small else 6) / ticks, 1)
        encoder = self.section(
            Encoder,
            level_rate=busiest_rate / ((1 << front_end.level_bits) - 1),
            bias_rate=self.one_of(0, 0, 0.001, busiest_rate / 8),
        )
        hidden = self.section(
            Hidden,
            neurons=self.one_of(*(range(6) if small else (0, 1, 3, 6, 7, 8, 11, 17))),
            neuron=self._neuron(),
            inhibition=self.section(Inhibition, lambda_ticks=self.one_of(0, 1, 2, 5, 4096)),
        )
        neuron = self._neuron()
        margin = self.one_of(None, None, 1, neuron.threshold, 4 * neuron.threshold, 1 << 20)
        output = self.section(Output, neuron=neuron, margin=margin)
        parts = {"front_end": front_end, "encoder": encoder, "hidden": hidden, "output": output}
        return self.section(Parameters, ticks=ticks, schedule=Schedule(), **parts)

    def weights(self, params: Parameters) -> Weights:
        formats = weight_formats(params).values()
        # Scaled down at times, or most gains would be at their ceiling.
        beta, *others = (self.array(form.greatest, form.shape) for form in formats)
        return Weights(beta >> self.one_of(0, 0, 1, 3), *others)

    def families(self, params: Families) -> FamilyMemory:
        """Any words within their bounds, whether or not beats could have led to them."""
        least, greatest = memory_bounds(params)
        parts = [
            low + np.rint(self.array(_FINEST, low.shape) / _FINEST * (high - low)).astype(np.int64)
            for low, high in zip(least, greatest, strict=True)
        ]
        # Scaled down at times, or no neuron would ever match a beat, and no count would be young.
        shifts = [self.one_of(0, 3, 6), self.one_of(0, 0, 3, 6), self.one_of(0, 0, 3, 6)]
        names = list(patient_words(params))
        memory = FamilyMemory(*(part >> shift for part, shift in zip(parts, shifts, strict=True)))
        for name in (*NEURON_WORDS, "label"):
            memory.patient[names.index(name)] = parts[2][names.index(name)]
        return memory

    def levels(self, params: Parameters) -> np.ndarray:
        top = (1 << params.front_end.level_bits) - 1
        if self.chance(0.05):
            return np.full(params.cells, top)
        levels = self.array(top, (params.cells,))
        return levels * (self._numpy().random(params.cells) < self.one_of(0.03, 0.2, 0.5, 1))

    def samples(self, count: int) -> np.ndarray:
        """A wandering line of any size, from a few counts to rail-to-rail noise."""
        steps = self._numpy().normal(0, 1, count)
        shape = self.one_of(steps, steps.cumsum() / 4, steps**3)
        offset = self.one_of(0, 0, self.randint(-_GREATEST_SAMPLE, _GREATEST_SAMPLE))
        line = offset + shape * 2 ** self.uniform(0, 17)
        return line.clip(-_GREATEST_SAMPLE, _GREATEST_SAMPLE).astype(np.int64)

    def rr(self, usual: int) -> int:
        near = min(max(round(usual * self.uniform(0.5, 1.2)), 1), RR_MAX)
        return self.one_of(RR_UNKNOWN, 1, RR_MAX, self.randint(1, RR_MAX), *[near, usual] * 4)

    def _numpy(self) -> np.random.RandomState:
        return np.random.RandomState(self.getrandbits(32))

    def _neuron(self) -> Neuron:
        neuron = self.section(Neuron)
        if self.chance(0.15):
            return neuron
        reachable = round(2**neuron.efficacy_bits * self.one_of(0.25, 0.6, 1, 2, 3.3))
        return neuron.changed({"threshold": max(reachable, 1)})

    def _value(self, hint: Any) -> Any:
        origin, arguments = get_origin(hint), get_args(hint)
        if origin in (Union, UnionType):
            options = [*arguments, *(option for option in arguments if option is not NoneType)]
            return self._value(self.choice(options))
        if origin is Literal:
            return self.choice(arguments)
        if origin is Annotated:
            return self._number(arguments[0], arguments[1].low, arguments[1].high)
        if origin is tuple:
            if arguments[-1] is ...:
                arguments = arguments[:1] * self.randint(0, _MOST_ITEMS)
            return tuple(map(self._value, arguments))
        if hint is bool:
            return self.chance(0.5)
        return None if hint is NoneType else self.section(hint)

    def _number(self, kind: type, low: float, high: float) -> float:
        if self.chance(0.25):
            return self.one_of(low, high)
        # Evenly in magnitude: a rate of 0.01 differs as much from 0.1 as that does from 1.
        if kind is int:
            return min(int(low + math.exp(self.uniform(0, math.log(high - low + 2))) - 1), high)
        return low + (high - low) * 2 ** self.uniform(-8, 0)
