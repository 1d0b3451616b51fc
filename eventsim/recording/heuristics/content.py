"""What a signal is, judged by its samples."""

import numpy as np

from eventsim.recording.channel import Channel

#: Below this a signal is noise, hum or a slow wave. Most ECGs score from 5 to 14.
LEAST_LIKENESS = 1.2
_EXCERPT_S = 30
_MOST_DIGITAL_LEVELS = 4
_QRS_BAND_HZ = (5, 30)
_LOWEST_HZ, _HIGHEST_HZ = 0.7, 150
#: Long enough to hold a beat at any heart rate.
_WINDOW_S = 2
#: Any wave has the least. Past the most, a flatter baseline makes it no more like an ECG.
_LEAST_PEAKINESS, _MOST_PEAKINESS = 3, 25
#: Nor does more of the power in the QRS band, against that below it and that above it.
_USUAL_QRS_SHARE, _USUAL_SMOOTHNESS = 0.4, 0.75


def excerpt(channel: Channel, rate_hz: float) -> np.ndarray:
    """The readable samples of the first half minute, or of a later one if that is flat."""
    step = round(_EXCERPT_S * rate_hz)
    for start in (0, channel.length // 2, max(channel.length - step, 0)):
        values = channel.read(start, min(start + step, channel.length))
        values = values[np.abs(values) < 1e30]
        if not is_constant(values):
            break
    return values


def is_constant(values: np.ndarray) -> bool:
    return not values.size or bool(values.min() == values.max())


def is_digital(values: np.ndarray) -> bool:
    """Whether it switches among a few levels, as a button, a marker or a status does."""
    return len(values) > 100 and 1 < len(np.unique(values)) <= _MOST_DIGITAL_LEVELS


def is_pulse_train(values: np.ndarray) -> bool:
    """Whether it keeps leaping between two levels, as a digital line on an analogue input does."""
    low, high = np.quantile(values, [0.005, 0.995])
    level = (values - low) / max(high - low, 1e-300)
    between = np.mean((level > 0.05) & (level < 0.95))
    leaps = np.count_nonzero(np.diff(level > 0.5))
    return bool(leaps >= 10 and between < 0.01)


def counts(values: np.ndarray) -> bool:
    """Whether it runs one way, as a clock or a counter does, but for starting again."""
    steps = np.diff(values)
    steps = steps[steps != 0]
    if len(steps) < 20:
        return False
    against = steps[(steps > 0) != (np.median(steps) > 0)]
    wraps = np.abs(against) >= np.ptp(values) / 2
    return bool(wraps.sum() <= len(steps) / 4 and (~wraps).sum() <= 0.03 * len(steps))


def climbs(values: np.ndarray) -> bool:
    """Whether it can serve as a clock: it seldom steps back, or only as late packets do."""
    values = values[np.abs(values) < 1e30]
    steps = np.diff(values)
    if not (steps > 0).any():
        return False
    if (steps < 0).sum() <= 0.03 * (steps != 0).sum():
        return True
    in_line = np.abs(values - np.linspace(values.min(), values.max(), len(values)))
    return len(values) > 100 and bool(in_line.mean() < 0.015 * np.ptp(values))


def runs_on(rows: np.ndarray) -> bool:
    """Whether each row of a table takes up one signal where the row before left it."""
    with np.errstate(all="ignore"):
        along, down = (np.abs(np.diff(rows, axis=axis)).mean() for axis in (1, 0))
        joins = np.abs(rows[1:, 0] - rows[:-1, -1]).mean()
        return bool(along / 5 < joins < 2.5 * along < down)


def is_unlike_ecg(values: np.ndarray, rate_hz: float) -> bool:
    """Whether there is enough of it to tell, and it is far from the least that passes for one."""
    enough = len(values) >= 4 * _WINDOW_S * rate_hz and not is_constant(values)
    return enough and ecg_likeness(values, rate_hz) < LEAST_LIKENESS / 2


def ecg_likeness(values: np.ndarray, rate_hz: float) -> float:
    """High for a sharp wave in every few seconds that has much of the power in the QRS band.

    Noise and hum are not peaked, pulse and breathing are too slow, muscle is too fast, and an
    accelerometer's knocks do not come in every window.
    """
    window = min(round(_WINDOW_S * rate_hz), len(values))
    every_10_ms = values[:: max(round(rate_hz / 100), 1)]
    if window < 20 or np.count_nonzero(np.diff(every_10_ms)) < len(every_10_ms) / 10:
        return 0.0  # A value that is only now and then updated, such as a heart rate.
    # With its ends level, the signal has no step where the transform joins them.
    spectrum = np.fft.rfft(values - np.linspace(values[0], values[-1], len(values)))
    hertz = np.fft.rfftfreq(len(values), 1 / rate_hz)
    in_band = (hertz >= _QRS_BAND_HZ[0]) & (hertz <= _QRS_BAND_HZ[1])
    mains = (np.abs(hertz - 50) < 2) | (np.abs(hertz - 60) < 2)
    power = np.abs(spectrum) ** 2
    slow = power[(hertz >= _LOWEST_HZ) & (hertz < _QRS_BAND_HZ[0])].sum()
    fast = power[(hertz > _QRS_BAND_HZ[1]) & (hertz <= _HIGHEST_HZ) & ~mains].sum()
    if power[in_band].sum() <= 1e-4 * (slow + fast + power[mains].sum()):
        return 0.0
    # Soft edges keep one knock from ringing on through every window.
    taper = np.interp(hertz, [3, 7, 25, 35], [0, 1, 1, 0])
    waves = np.abs(np.fft.irfft(spectrum * taper, len(values)))
    windows = waves[: len(waves) // window * window].reshape(-1, window)
    peakiness = windows.max(axis=1) / np.maximum(np.median(windows, axis=1), 1e-300)
    qrs = power[in_band].sum()
    not_slow = np.sqrt(min(qrs / (qrs + slow), _USUAL_QRS_SHARE))
    not_fast = min(qrs / (qrs + fast) / _USUAL_SMOOTHNESS, 1) ** 2
    peaked = np.clip(np.quantile(peakiness, 0.3), _LEAST_PEAKINESS, _MOST_PEAKINESS)
    return float((peaked - _LEAST_PEAKINESS) * not_slow * not_fast)
