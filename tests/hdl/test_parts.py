import pytest
from amaranth import Module, Signal, signed, unsigned
from amaranth.sim import Simulator

from hdl.parts import below, clamped, lookup, quotient, remainder, signed_sum, times


def outputs(build, shape, inputs):
    m, value, found = Module(), Signal(shape), []
    result = build(m, value)

    async def sweep(context):
        for number in inputs:
            context.set(value, number)
            found.append(context.get(result))

    simulator = Simulator(m)
    simulator.add_testbench(sweep)
    simulator.run()
    return found


@pytest.mark.parametrize(("shape", "inputs"), [(unsigned(4), range(16)), (signed(4), range(-8, 8))])
def test_comparing_and_clamping(shape, inputs):
    for limit in range(-9, 18):
        found = outputs(lambda m, value: below(value, limit), shape, inputs)  # noqa: B023
        assert found == [number < limit for number in inputs]
    found = outputs(lambda m, value: clamped(value, 2), shape, inputs)
    assert found == [min(max(number, 0), 3) for number in inputs]


@pytest.mark.parametrize("constant", [1, 3, 4, 7, 30])
def test_arithmetic_with_a_constant(constant):
    numbers = range(21)
    found = outputs(lambda m, value: times(value, constant), 5, numbers)
    assert found == [number * constant for number in numbers]
    found = outputs(lambda m, value: quotient(m, value, constant, 21, "q", by=5), 5, numbers)
    assert found == [number // constant * 5 for number in numbers]
    found = outputs(lambda m, value: remainder(m, value, constant, 21, "r"), 5, numbers)
    assert found == [number % constant for number in numbers]


def test_a_lookup_gives_its_first_entry_past_the_end():
    found = outputs(lambda m, value: lookup(m, [9, 0, 9, 4, 0], value, "entry"), 3, range(8))
    assert found == [9, 0, 9, 4, 0, 9, 9, 9]


def test_one_adder_adds_and_subtracts():
    found = outputs(lambda m, value: signed_sum(value[:3], value[3:5], value[5]), 6, range(64))
    assert found == [base + sign * by for sign in (1, -1) for by in range(4) for base in range(8)]
