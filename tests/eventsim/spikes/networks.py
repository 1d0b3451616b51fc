"""Seeded small networks that between them take every option, and reach every limit."""

import random

import numpy as np

from eventsim.model.weights import Weights, weight_formats
from eventsim.params.amplitude import Amplitude
from eventsim.params.layers import Encoder, Gaussian, Hidden, Inhibition, Neuron, Output, Stdp
from eventsim.params.network import LifCoreParameters, Parameters
from eventsim.spikes.network import Control


class Randomizer(random.Random):
    def one_of(self, *options):
        return self.choice(options)

    def rate(self):
        return self.one_of(0, 1, *(self.random() ** 4 for _ in range(8)))

    def tau(self):
        return self.one_of(0.1, 200, self.uniform(1, 10), self.uniform(10, 100))

    def array(self, greatest, shape):
        """A fifth of the values lie at each end of the range."""
        values = np.random.RandomState(self.getrandbits(32)).uniform(-1 / 3, 4 / 3, shape)
        return np.rint(values.clip(0, 1) * greatest).astype(np.int64)

    def neuron(self):
        bits = self.one_of(1, 3, 4, 8, 8, 12)
        return Neuron(
            threshold=min(max(round(2**bits * self.one_of(0.3, 1, 2.1, 3.7, 9)), 1), 16384),
            tau_ticks=self.one_of(None, self.tau(), self.tau(), self.tau()),
            reset=self.one_of("rest", "subtract"),
            efficacy_bits=bits,
            fraction_bits=self.randint(0, min(16 - bits, 12)),
        )

    def hidden(self):
        return Hidden(
            neurons=self.one_of(1, 2, 3, 4, 6, 8, 9, 17, 70),
            neuron=self.neuron(),
            stdp=Stdp(
                rule=self.one_of("gamma", "plain"),
                a_plus=self.rate(),
                a_minus=self.rate() / 4,
                tau_ticks=self.tau(),
                gamma_max=self.uniform(1, 10),
                w_max=self.uniform(0.1, 8),
                forgetting_shift=self.one_of(None, None, self.randint(1, 15)),
            ),
            inhibition=Inhibition(
                rule=self.one_of("bounded", "plain"),
                b_minus=self.rate(),
                b_plus=self.rate(),
                lambda_ticks=self.one_of(0, 1, 3, 10),
                dropout=self.one_of(0, 0.2, 0.2, 0.5, 1),
                strength_shift=self.randint(0, 4),
            ),
        )

    def output(self):
        neuron = self.neuron()
        return Output(
            classes=self.one_of(1, 2, 3, 4, 5, 5),
            neuron=neuron,
            a_reward_plus=self.rate(),
            a_reward_minus=self.rate(),
            a_punish_plus=self.rate(),
            a_punish_minus=self.rate(),
            max_pairings=self.one_of(1, 3, 255),
            taught=self.one_of("winner", "rivals"),
            margin=self.one_of(None, 1, neuron.threshold, 4 * neuron.threshold),
        )

    def core(self):
        return LifCoreParameters(
            windows=self.randint(1, 3),
            inputs=self.one_of(1, 2, 5, 16, 70),
            ticks=self.one_of(1, 2, 25, 40, 70),
            hidden=self.hidden(),
        )

    def parameters(self):
        level_bits = self.randint(1, 8)
        gaussian = Gaussian(alpha=self.rate() * 4, target_spikes=self.randint(1, 200))
        params = Parameters(
            front_end=Amplitude(overlapping_windows=self.randint(1, 5), level_bits=level_bits),
            ticks=self.one_of(1, 2, 20, 20, 33, 33, 70),
            encoder=Encoder(
                process=self.one_of("poisson", "regular"),
                level_rate=min(self.one_of(0.02, 0.1, 0.3, 2) / 2**level_bits, 1),
                bias_rate=self.one_of(0, 0, 0.0005, 0.01),
            ),
            gaussian=self.one_of(None, gaussian, gaussian),
            hidden=self.hidden(),
            output=self.output(),
        )
        return params.changed({"hidden.neurons": 0}) if self.random() < 0.1 else params

    def weights(self, params):
        formats = weight_formats(params).values()
        return Weights(*(self.array(form.greatest, form.shape) for form in formats))

    def levels(self, params, beats):
        return self.array(2**params.front_end.level_bits - 1, (beats, params.cells))

    def control(self, stage):
        key = self.one_of(0, 65534, self.getrandbits(16), self.getrandbits(16))
        return Control(stage, key, self.getrandbits(16), self.randint(0, 3), self.randint(0, 7))
