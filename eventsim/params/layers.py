"""The parameters of each spiking layer. Learning rates are fractions of the greatest weight."""

from dataclasses import dataclass, field
from typing import Annotated, Literal

from eventsim.errors import EventsimError
from eventsim.params.ecg import CLASSES
from eventsim.params.formats import BETA_FRACTION, BETA_MAX, WEIGHT_INDEX_BITS
from eventsim.params.section import Range, Section

Fraction = Annotated[float, Range(0, 1)]
TimeConstant = Annotated[float, Range(0.1, 200)]
MAX_WEIGHT_BITS = 16


@dataclass(frozen=True, kw_only=True)
class Encoder(Section):
    """A cell fires `bias_rate + level * level_rate` times a tick, at most once."""

    process: Literal["poisson", "regular"] = "poisson"
    level_rate: Fraction = 0.004
    bias_rate: Fraction = 0.004


@dataclass(frozen=True, kw_only=True)
class Gaussian(Section):
    #: Of Δβ = α(1 − R/R_target).
    alpha: Annotated[float, Range(0, 4)] = 0.1
    #: R_target, as the spikes of one window in one beat.
    target_spikes: Annotated[int, Range(1, 4096)] = 64

    def _check(self) -> None:
        if self.rise > BETA_MAX:
            raise EventsimError("Gaussian.alpha is too large for β's range. Lower it.")

    @property
    def fall(self) -> int:
        """What each spike takes from β."""
        return max(1, round(self.alpha * (1 << BETA_FRACTION) / self.target_spikes))

    @property
    def rise(self) -> int:
        """What each beat adds to β: α, rounded so that β rests exactly at the target."""
        return self.fall * self.target_spikes


@dataclass(frozen=True, kw_only=True)
class Neuron(Section):
    """A leaky integrate-and-fire neuron, and the format of the weights that reach it."""

    #: In units of efficacy.
    threshold: Annotated[int, Range(1, 16384)] = 512
    #: None for no leak.
    tau_ticks: TimeConstant | None = 20.0
    #: After a spike, go back to rest or keep what exceeded the threshold.
    reset: Literal["rest", "subtract"] = "rest"
    #: The top bits of a weight, which a spike delivers.
    efficacy_bits: Annotated[int, Range(1, 12)] = 8
    #: The bits below, which only gather small updates.
    fraction_bits: Annotated[int, Range(0, 12)] = 6
    #: Weights start uniformly between these fractions of the greatest.
    initial_weights: tuple[Fraction, Fraction] = (0.2, 0.8)

    def _check(self) -> None:
        if self.weight_bits > MAX_WEIGHT_BITS:
            raise EventsimError(
                f"A weight has {self.weight_bits} bits, and the hardware holds {MAX_WEIGHT_BITS}. "
                "Lower efficacy_bits or fraction_bits."
            )
        if self.initial_weights[0] > self.initial_weights[1]:
            raise EventsimError("Neuron.initial_weights is backwards. Give the least first.")

    @property
    def weight_bits(self) -> int:
        return self.efficacy_bits + self.fraction_bits

    @property
    def weight_max(self) -> int:
        return (1 << self.weight_bits) - 1

    @property
    def index_shift(self) -> int:
        """`weight >> index_shift` indexes a table of a function of the weight."""
        return max(self.weight_bits - WEIGHT_INDEX_BITS, 0)


@dataclass(frozen=True, kw_only=True)
class Stdp(Section):
    #: "gamma" scales depression by γ(w); "plain" does not.
    rule: Literal["gamma", "plain"] = "gamma"
    a_plus: Fraction = 0.002
    #: The magnitude of the paper's a⁻.
    a_minus: Fraction = 0.002
    tau_ticks: TimeConstant = 20.0
    gamma_max: Annotated[float, Range(1, 64)] = 6.0
    #: The w of γ(w), and the −w′ of 1/(1 − w′), that the greatest stored weight stands for.
    w_max: Annotated[float, Range(0.01, 64)] = 1.0
    #: Not in the paper: each spike of a neuron takes `w >> forgetting_shift` from its weights.
    forgetting_shift: Annotated[int, Range(1, 15)] | None = None


@dataclass(frozen=True, kw_only=True)
class Inhibition(Section):
    #: "bounded" scales b⁻ by 1/(1 − w′); "plain" does not.
    rule: Literal["bounded", "plain"] = "bounded"
    #: The magnitude of the paper's b⁻.
    b_minus: Fraction = 0.002
    b_plus: Fraction = 0.001
    lambda_ticks: Annotated[int, Range(0, 4096)] = 5
    #: The share of inhibitory neurons that are off in an epoch.
    dropout: Fraction = 0.2
    #: An inhibitory weight counts 2^strength_shift times an excitatory one.
    strength_shift: Annotated[int, Range(0, 4)] = 1
    initial_weight: Fraction = 0.25


@dataclass(frozen=True, kw_only=True)
class Hidden(Section):
    """The paper's STDP layer, with its inhibitory layer."""

    #: In each window. With 0, a classifier's cells feed its output layer.
    neurons: Annotated[int, Range(0, 256)] = 6
    neuron: Neuron = field(default_factory=Neuron)
    stdp: Stdp = field(default_factory=Stdp)
    inhibition: Inhibition = field(default_factory=Inhibition)


@dataclass(frozen=True, kw_only=True)
class Output(Section):
    """The paper's R-STDP layer. The four rates are magnitudes, with ψ_max = 1."""

    #: One neuron for each of the first so many of N, S, V, F and Q.
    classes: Annotated[int, Range(1, len(CLASSES))] = len(CLASSES)
    neuron: Neuron = field(default_factory=Neuron)
    a_reward_plus: Fraction = 0.02
    a_reward_minus: Fraction = 0.002
    a_punish_plus: Fraction = 0.002
    a_punish_minus: Fraction = 0.02
    #: The rule applies once for each presynaptic spike, up to this many times.
    max_pairings: Annotated[int, Range(1, 255)] = 31
    #: "winner" changes only the winner's synapses, as the paper does. "rivals" rewards the
    #: labelled neuron and punishes the strongest of the others.
    taught: Literal["winner", "rivals"] = "winner"
    #: A right answer that leads by this much potential teaches nothing. None: all teach.
    margin: Annotated[int, Range(1, 1 << 20)] | None = None
