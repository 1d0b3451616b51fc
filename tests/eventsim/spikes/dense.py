"""docs/arithmetic.md as a clock-driven NumPy program: every neuron and synapse, in every tick.

It takes parameters from eventsim, but no table, constant or rule.
"""

import numpy as np

ENCODER, GAUSSIAN, HIDDEN, INHIBITORY, OUTPUT = range(5)
INFER, GAIN, STDP, REWARD = range(4)
SPIKES, EVENTS, UPDATES = range(3)
NEVER = -1


def nearest(x):
    return np.rint(x).astype(np.int64)


def shuffled(key, count):
    """The next `count` states of the xorshift generator."""
    states = []
    for _ in range(count):
        key = (key ^ key * 2**7) % 2**16
        key = key ^ key // 2**9
        key = (key ^ key * 2**8) % 2**16
        states.append(key)
    return np.array(states)


def decayed(value, tau, elapsed):
    if tau is None:
        return value
    return (value * nearest(2**12 * np.exp(-elapsed / tau)) + 2**11) // 2**12


def units(fraction, neuron):
    one = 2 ** (neuron.efficacy_bits + neuron.fraction_bits)
    return np.minimum(nearest(fraction * one), one - 1)


def share(weights, neuron):
    """The middle of the range that each weight lies in, from 0 to 1."""
    one = 2 ** (neuron.efficacy_bits + neuron.fraction_bits)
    ranges = min(one, 64)
    return (weights * ranges // one + 0.5) / ranges


def encode(params, levels, key):
    """Whether each cell fires, by [tick, cell]."""
    encoder, ticks = params.encoder, np.arange(params.ticks)[:, None]
    rate = np.minimum(encoder.bias_rate + levels * float(encoder.level_rate), 1)
    with np.errstate(divide="ignore"):
        interval = 1 / rate if encoder.process == "regular" else 64 / np.abs(np.log1p(-rate))
    interval = nearest(np.minimum(interval, 65535))
    alive = interval < 65535
    if encoder.process == "regular":
        return alive & (ticks % interval == interval // 2)

    def gap(state):
        return interval * nearest(-128 * np.log((state // 256 + 0.5) / 256)) // 2**13

    state = (shuffled(key, len(levels)) + np.arange(len(levels))) % 2**16
    fired, wait, raster = np.ones(len(levels), bool), 0, []
    for _ in ticks:
        state = np.where(fired, (25173 * state + 13849) % 2**16, state)
        wait = np.where(fired, gap(state), wait - 1)
        fired = wait == 0
        raster.append(fired & alive)
    return np.array(raster)


def scale(raster, beta):
    """The Gaussian layer's spikes, by [tick, cell]."""
    length = raster.shape[1] // len(beta)
    sigma, i = length / 3, np.arange(1, length + 1)
    density = np.exp(-0.5 * ((i - length / 2) / sigma) ** 2) / (sigma * np.sqrt(2 * np.pi))
    gain = np.minimum(np.outer(beta, nearest(2**12 * density)) // 2**15, 255).ravel()
    return np.diff((128 + raster.cumsum(axis=0) * gain) // 256, axis=0, prepend=0) > 0


class Membranes:
    """Potentials by [group, neuron]."""

    def __init__(self, neuron, groups, size):
        self.neuron = neuron
        self.potential = np.zeros((groups, size), np.int64)
        self.idle = np.zeros((groups, 1), np.int64)

    def leaked(self):
        return decayed(self.potential, self.neuron.tau_ticks, self.idle)

    def leak(self, reached):
        self.potential = np.where(reached, self.leaked(), self.potential)
        self.idle = np.where(reached, 0, self.idle)

    def step(self, pre, weights):
        """One tick of spikes `pre[group, input]` through `weights[group, input, neuron]`."""
        neuron = self.neuron
        self.idle += 1
        self.leak(pre.any(axis=1, keepdims=True))
        self.potential += (pre[:, :, None] * (weights // 2**neuron.fraction_bits)).sum(axis=1)
        post = self.potential >= neuron.threshold
        kept = np.minimum(self.potential - neuron.threshold, neuron.threshold - 1)
        self.potential = np.where(post, kept if neuron.reset == "subtract" else 0, self.potential)
        return post


def run_hidden(core, weights, raster, counts, learning, dropout_key, potentials=None):
    """The hidden and the inhibitory layer's spikes, each by [tick, neuron]."""
    neuron, stdp, inhibition = core.hidden.neuron, core.hidden.stdp, core.hidden.inhibition
    windows, size, top = core.windows, core.hidden.neurons, units(1, neuron)
    w = weights.hidden.reshape(windows, core.inputs, size)
    m = weights.inhibitory.reshape(windows, size, size)
    on = shuffled(dropout_key, windows * size) // 256 >= nearest(inhibition.dropout * 256)
    on = on.reshape(windows, size) if learning else np.full((windows, size), core.always_inhibit)
    others = ~np.eye(size, dtype=bool)
    membranes = Membranes(neuron, windows, size)
    trace = np.zeros((windows, core.inputs), np.int64)
    last_pre, last_post = np.full(trace.shape, NEVER), np.full(on.shape, NEVER)
    unpaired = np.zeros(w.shape, bool)
    posts = []
    for tick, pre in enumerate(raster.reshape(core.ticks, windows, core.inputs)):
        post = membranes.step(pre, w)
        posts.append(post)
        efficacy = m // 2**neuron.fraction_bits * 2**inhibition.strength_shift
        lowered = membranes.potential - ((post & on)[:, :, None] * others * efficacy).sum(axis=1)
        membranes.potential = np.maximum(lowered, -neuron.threshold)
        if potentials is not None:
            potentials.append(membranes.leaked().ravel())
        if not learning:
            continue

        x = share(w, neuron) * stdp.w_max
        gamma = (1 + x * stdp.gamma_max) / (1 + x) if stdp.rule == "gamma" else 1
        step = units(stdp.a_minus * gamma, neuron)
        depressed = unpaired & pre[:, :, None]
        loss = decayed(step, stdp.tau_ticks, tick - last_post[:, None, :])
        w[:] = np.maximum(w - depressed * loss, 0)
        unpaired = (unpaired & ~depressed) | post[:, None, :]
        bumped = decayed(trace, stdp.tau_ticks, tick - last_pre) + units(stdp.a_plus, neuron)
        trace = np.where(pre, np.minimum(bumped, top), trace)
        last_pre, last_post = np.where(pre, tick, last_pre), np.where(post, tick, last_post)

        forgets = stdp.forgetting_shift is not None
        potentiated = post[:, None, :] & ((last_pre != NEVER) | forgets)[:, :, None]
        gain = decayed(trace, stdp.tau_ticks, tick - last_pre)[:, :, None]
        forgotten = w // 2**stdp.forgetting_shift if forgets else 0
        w[:] = np.minimum(w + potentiated * (gain - forgotten), top)

        adapted = post[:, None, :] & (on & (last_post != NEVER))[:, :, None] & others
        x = share(m, neuron) * stdp.w_max * 2**inhibition.strength_shift
        up = units(inhibition.b_minus / (1 + x * (inhibition.rule == "bounded")), neuron)
        close = (tick - last_post <= inhibition.lambda_ticks)[:, :, None]
        m[:] = np.clip(m + adapted * np.where(close, up, -units(inhibition.b_plus, neuron)), 0, top)
        counts[UPDATES, HIDDEN] += depressed.sum() + potentiated.sum()
        counts[UPDATES, INHIBITORY] += adapted.sum()

    hidden = np.array(posts).reshape(core.ticks, -1)
    inhibitory = hidden & on.ravel()
    counts[EVENTS, HIDDEN] += inhibitory.sum()
    counts[EVENTS, INHIBITORY] += inhibitory.sum() * (size - 1)
    return hidden, inhibitory


def run_output(output, psi, hidden):
    """The output layer's spikes by [tick, class], and each class's score."""
    membranes = Membranes(output.neuron, 1, output.classes)
    raster = np.array([membranes.step(pre[None], psi[None])[0] for pre in hidden])
    membranes.leak(True)
    return raster, raster.sum(axis=0) * output.neuron.threshold + membranes.potential[0]


def reinforcements(output, scores, label):
    """Pairs of a neuron and whether it is rewarded."""
    if label not in range(output.classes):
        return []
    ranking = np.argsort(-scores, kind="stable").tolist()
    rivals = [k for k in ranking if k != label][:1]
    right = ranking[0] == label
    if right and output.margin and scores[label] - scores[rivals].sum() >= output.margin:
        return []
    if output.taught == "rivals":
        return [(label, True)] + [(k, False) for k in rivals]
    return [(ranking[0], right)]


def reinforce(output, psi, hidden, post, rewarded, slowdown):
    """Change the weights `psi` of the neuron whose spikes by tick are `post`."""
    last_post = len(post) if output.taught == "rivals" else max(np.flatnonzero(post), default=0)
    before = hidden[:last_post].any(axis=0)
    if rewarded:
        rate = np.where(before, output.a_reward_plus, -output.a_reward_minus)
    else:
        rate = np.where(before, -output.a_punish_minus, output.a_punish_plus)
    x = share(psi, output.neuron)
    step = units(np.abs(rate) * x * (1 - x), output.neuron)
    change = step * hidden.sum(axis=0).clip(1, output.max_pairings) // 2**slowdown
    psi[:] = np.clip(psi + np.sign(rate) * change, 0, units(1, output.neuron))


def run_beat(params, weights, levels, control, label):
    """The winner, the counts and each layer's raster. Learning changes `weights`."""
    counts = np.zeros((3, 5), np.int64)
    encoded = encode(params, levels.astype(np.int64), control.key % 2**16)
    scaled = scale(encoded, weights.beta) if params.gaussian else np.zeros_like(encoded)
    inputs = scaled if params.gaussian else encoded
    learning = control.stage == STDP
    hidden = inhibitory = inputs[:, :0]
    if params.hidden.neurons:
        hidden, inhibitory = run_hidden(
            params.core, weights, inputs, counts, learning, control.dropout_key
        )
    heard = hidden if params.hidden.neurons else inputs
    output, scores = run_output(params.output, weights.output, heard)
    rasters = [encoded, scaled, hidden, inhibitory, output]
    counts[SPIKES] = [raster.sum() for raster in rasters]
    fan_out = params.hidden.neurons or params.output.classes
    counts[EVENTS, ENCODER] = encoded.sum() * (1 if params.gaussian else fan_out)
    counts[EVENTS, GAUSSIAN] = scaled.sum() * fan_out
    counts[EVENTS, HIDDEN] += hidden.sum() * params.output.classes

    if control.stage == GAIN and params.gaussian:
        target = params.gaussian.target_spikes
        fall = max(1, nearest(params.gaussian.alpha * 2**11 / target))
        spikes = scaled.sum(axis=0).reshape(len(weights.beta), -1).sum(axis=1)
        raised = np.minimum(weights.beta + fall * target, 65535)
        weights.beta[:] = np.maximum(raised - fall * spikes, 0)
        counts[UPDATES, GAUSSIAN] = len(weights.beta)
    if control.stage == REWARD:
        for k, rewarded in reinforcements(params.output, scores, label):
            slowdown = control.reward_slowdown if rewarded else control.punish_slowdown
            reinforce(params.output, weights.output[:, k], heard, output[:, k], rewarded, slowdown)
            counts[UPDATES, OUTPUT] += len(weights.output)
    return scores.argmax(), counts, rasters


def run_episode(core, weights, raster, learning, dropout_key, potentials=None):
    """The counts and each layer's raster of the LIF core alone."""
    counts = np.zeros((3, 5), np.int64)
    hidden, inhibitory = run_hidden(
        core, weights, raster, counts, learning, dropout_key, potentials
    )
    absent = np.zeros((core.ticks, 0), bool)
    rasters = [raster, absent, hidden, inhibitory, absent]
    counts[SPIKES] = [layer.sum() for layer in rasters]
    counts[EVENTS, ENCODER] = raster.sum() * core.hidden.neurons
    return counts, rasters
