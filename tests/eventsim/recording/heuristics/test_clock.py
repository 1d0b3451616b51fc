import numpy as np
import pytest

from eventsim.recording.heuristics.clock import Jump, fit_clock

ROWS = np.arange(20_000)


@pytest.mark.parametrize("rate", [100, 128, 360, 512, 900, 1000, 2000])
@pytest.mark.parametrize("decimals", [0, 2, 3, 6])
def test_rounded_stamps_give_the_whole_rate_and_no_jump(rate, decimals):
    clock = fit_clock(np.round(ROWS / rate, decimals))
    assert (clock.rate_hz(1), clock.jumps) == (rate, [])


def test_a_rate_need_not_be_whole():
    assert fit_clock(np.round(ROWS / 130.16, 3)).rate_hz(1) == pytest.approx(130.16, abs=0.002)


@pytest.mark.parametrize("skipped", [1, 73, 100_000, -500])
def test_a_jump_is_measured_and_leaves_the_rate_alone(skipped):
    clock = fit_clock(np.round((ROWS + skipped * (ROWS >= 7000)) / 360, 3))
    assert (clock.rate_hz(1), clock.jumps) == (360, [Jump(7000, pytest.approx(skipped, rel=1e-4))])


def test_packets_stamped_on_arrival_are_no_jumps():
    packets = ROWS // 73
    arrival = packets * 73 / 130 + np.random.default_rng(0).uniform(0, 0.05, len(ROWS))[packets]
    for stamps in (arrival, arrival + ROWS % 73 * 1e-5):
        clock = fit_clock(stamps)
        assert clock.rate_hz(1) == pytest.approx(130, rel=0.005)
        assert clock.jumps == []


def test_one_wrong_or_absent_stamp_is_no_jump():
    stamps = ROWS / 250
    stamps[[100, 5000]] = np.nan, 0
    clock = fit_clock(stamps)
    assert (clock.rate_hz(1), clock.jumps) == (250, [])


@pytest.mark.parametrize("stamps", [np.zeros(9), -ROWS / 360, np.full(9, np.nan), np.zeros(1)])
def test_a_clock_that_does_not_advance(stamps):
    assert fit_clock(stamps) is None
