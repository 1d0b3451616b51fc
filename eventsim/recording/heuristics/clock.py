"""The sampling rate and the jumps that a column of time stamps shows."""

from typing import NamedTuple

import numpy as np

#: Steps are averaged over this many stamps, which evens out rounding and packets.
_LAG = 256
#: A jump shifts this many stamps after it; one late or mistyped stamp does not.
_NEIGHBOURS = 32


class Jump(NamedTuple):
    """Before `row`, the time of `skipped` samples passed. Negative if the clock went back."""

    row: int
    skipped: int


class Clock(NamedTuple):
    """A steady clock, in the unit of its stamps."""

    period: float
    #: How far the period may be from the truth.
    doubt: float
    jumps: list[Jump]

    def rate_hz(self, seconds_per_unit: float) -> float:
        """The rate, as a whole number if the stamps cannot tell it from one."""
        rate_hz = 1 / self.period / seconds_per_unit
        whole = float(np.rint(rate_hz))
        return whole if abs(rate_hz - whole) <= rate_hz * self.doubt / self.period else rate_hz


def fit_clock(stamps: np.ndarray) -> Clock | None:
    """The clock behind stamps that may be rounded, repeated, uneven or NaN; None if it stalls."""
    rows = np.flatnonzero(np.abs(stamps) < 1e30)
    if len(rows) < 2:
        return None
    # A stamp that is repeated tells the time only where it first appears.
    changed = stamps[rows[1:]] != stamps[rows[:-1]]
    rows = rows[np.concatenate([changed[:1], changed])]
    if len(rows) < 2:
        return None
    times = stamps[rows] - stamps[rows[0]]
    lag = min(_LAG, max(1, len(rows) // 8))
    rough = float(np.median((times[lag:] - times[:-lag]) / (rows[lag:] - rows[:-lag])))
    if rough < 1e-12:
        return None

    steps = np.diff(times) / np.diff(rows)
    usual = _usual_step(steps)
    drops_rows = rows[-1] - rows[0] < 1.1 * len(rows) and _only_drops_rows(steps, usual)
    rough = usual if drops_rows else rough

    lateness = times - rows * rough
    surprise = np.abs(np.diff(lateness))
    calm = surprise[surprise < rough / 2] if drops_rows else surprise
    jitter = float(np.quantile(calm, 0.99, method="lower")) if len(calm) else 0.0
    tolerance = max(0.6 * rough, 1.5 * jitter)
    breaks = [
        step + 1
        for step in np.flatnonzero(surprise > tolerance).tolist()
        if abs(_shift(lateness, step + 1)) > tolerance / 2
    ]
    if _are_corrections(lateness / rough, rows, breaks):
        jitter, breaks = float(surprise.max()), []

    firsts, lasts = np.array([0, *breaks]), np.array([*breaks, len(rows)]) - 1
    steady_rows = int((rows[lasts] - rows[firsts]).sum())
    period = float((times[lasts] - times[firsts]).sum()) / max(steady_rows, 1)
    if period < 1e-12:
        return None
    jumps = []
    for at in breaks:
        skipped = round((times[at] - times[at - 1]) / period) - int(rows[at] - rows[at - 1])
        jumps.append(Jump(int(rows[at]), skipped))
    doubt = max(2 * jitter * len(firsts) / steady_rows, period * 1e-9)
    if usual and jitter > 2 * period and abs(usual - period) < doubt:
        period = usual  # Between its many jumps, the clock is more exact than across them.
    return Clock(period, doubt, jumps)


def _usual_step(steps: np.ndarray) -> float:
    """The mean of the steps that are nearly alike, or 0 unless most are."""
    middle = float(np.median(steps))
    alike = steps[np.abs(steps - middle) < 0.15 * middle]
    return float(alike.mean()) if len(alike) >= 0.8 * len(steps) else 0.0


def _only_drops_rows(steps: np.ndarray, usual: float) -> bool:
    """Whether the longer steps are multiples of the usual one, and too many to stand out."""
    # Steps of one last digit, and now and then of two, come of rounding.
    if usual < 1e-12 or abs(np.log10(usual) - np.rint(np.log10(usual))) < 1e-3:
        return False
    shares = steps / usual
    whole = (np.abs(shares - np.rint(shares)) < 0.2) & (shares > 0.5)
    return bool(whole.mean() > 0.999 and (shares > 1.5).mean() > 0.005)


def _are_corrections(lateness: np.ndarray, rows: np.ndarray, breaks: list[int]) -> bool:
    """Whether a clock that runs fast is set back a little, time and again."""
    if len(breaks) < 3:
        return False
    back, since = -np.diff(lateness)[np.array(breaks) - 1], np.diff(rows[breaks])
    regular = since.max() < 1.5 * since.min()
    return bool(regular and back.min() > 0 and back.max() < 0.06 * since.min())


def _shift(lateness: np.ndarray, at: int) -> float:
    before, after = lateness[max(0, at - _NEIGHBOURS) : at], lateness[at : at + _NEIGHBOURS]
    return float(np.median(after) - np.median(before))
