"""Python's operators on the engine's words. They build a tree, which the assembler walks.

A condition is a word that is negative if it is true. So `a < b` is `a - b`, which must not
overflow, and `&`, `|` and `~` combine conditions.
"""

from dataclasses import dataclass

from eventsim.params.families import MEAN_FRACTION
from hdl.frontend.adaptive.instructions import ARGUMENT, WORD, Op, Source


class Expression:
    def __add__(self, other: "Value") -> "Expression":
        return _binary(Op.ADD, self, other)

    def __sub__(self, other: "Value") -> "Expression":
        return _binary(Op.SUBTRACT, self, other)

    def __rsub__(self, other: int) -> "Expression":
        return _binary(Op.SUBTRACT, other, self)

    def __and__(self, other: "Value") -> "Expression":
        return _binary(Op.AND, self, other)

    def __or__(self, other: "Value") -> "Expression":
        return _binary(Op.OR, self, other)

    def __xor__(self, other: "Value") -> "Expression":
        return _binary(Op.XOR, self, other)

    def __invert__(self) -> "Expression":
        return self ^ -1

    def __rshift__(self, places: "Value") -> "Expression":
        return _binary(Op.SHIFT, self, places)

    def __lshift__(self, places: int) -> "Expression":
        if places == 1:
            return self + self
        scaled = Operation(Op.SCALE, None, self)
        return scaled if places == MEAN_FRACTION else scaled >> MEAN_FRACTION - places

    def __lt__(self, other: "Value") -> "Expression":
        return self - other

    def __gt__(self, other: "Value") -> "Expression":
        return other - self

    def __le__(self, other: "Value") -> "Expression":
        return self < other + 1

    def __bool__(self) -> bool:
        raise TypeError("A program cannot branch on its data. Use `when`.")


Value = Expression | int


@dataclass(frozen=True)
class Operand(Expression):
    source: Source
    argument: int = 0


@dataclass(frozen=True)
class Operation(Expression):
    op: Op
    #: None for a function of one value.
    left: Expression | None
    right: Expression


def as_expression(value: Value) -> Expression:
    if isinstance(value, Expression):
        return value
    limit = 1 << ARGUMENT.width - 1
    if -limit <= value < limit:
        return Operand(Source.CONSTANT, value)
    high, low = divmod(value, 1 << MEAN_FRACTION)
    scaled = as_expression(high) << MEAN_FRACTION
    return scaled + low if low else scaled


def _binary(op: Op, left: Value, right: Value) -> Expression:
    return Operation(op, as_expression(left), as_expression(right))


def least(left: Value, right: Value) -> Expression:
    return _binary(Op.MIN, left, right)


def greatest(left: Value, right: Value) -> Expression:
    return _binary(Op.MAX, left, right)


def within(value: Value, limit: int) -> Expression:
    return least(greatest(value, -limit), limit)


def magnitude(value: Expression) -> Expression:
    """In ones' complement."""
    return Operation(Op.MAGNITUDE, None, value)


def integer_part(mean: Expression) -> Expression:
    """A running mean without its fraction."""
    return Operation(Op.WHOLE, None, mean)


def log(value: Expression) -> Expression:
    """Of an unsigned word. Take the `magnitude` first of one that may be negative."""
    return Operation(Op.LOG, None, value)


def is_zero(value: Expression) -> Expression:
    """Of a word that is not negative."""
    return value < 1


def equal(left: Expression, right: Value) -> Expression:
    """Of words that are not negative."""
    return is_zero(left ^ right)


def if_true(condition: Expression, value: Value) -> Expression:
    """`value`, or 0. The shift fills a word with the condition's sign."""
    return (condition >> WORD.width - 1) & value
