"""Turns assignments of expressions into the engine's instructions."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from hdl.frontend.adaptive.expressions import Expression, Operand, Operation, Value, as_expression
from hdl.frontend.adaptive.instructions import (
    INSTRUCTION,
    STORES,
    Inlet,
    Op,
    Source,
    Target,
    reads_memory,
)

_ACCUMULATOR, _NOTHING = Operand(Source.ACCUMULATOR), Operand(Source.CONSTANT)
#: What gives the same result with accumulator and operand exchanged.
_MIRRORED = {op: op for op in (Op.ADD, Op.AND, Op.OR, Op.XOR, Op.MIN, Op.MAX)}
_MIRRORED[Op.SUBTRACT] = Op.SUBTRACT_FROM


class Program(NamedTuple):
    instructions: tuple[int, ...]
    #: Of memory.
    words: int
    #: Of one run. An access is counted even where the flag or the accumulator spares it.
    clocks: int
    memory_accesses: int


@dataclass(frozen=True)
class Index:
    """A loop's index, which may be doubled and offset to pick a word."""

    source: Source = Source.BY_INDEX
    offset: int = 0

    def __add__(self, offset: int) -> "Index":
        return Index(self.source, self.offset + offset)

    def __sub__(self, offset: int) -> "Index":
        return self + -offset

    @property
    def doubled(self) -> "Index":
        return Index(Source.BY_PAIR, 2 * self.offset)


class Assembler:
    def __init__(self) -> None:
        self._code: list[dict[str, int]] = []
        self._words = self._clocks = self._accesses = 0
        self._turns, self._guarded = 1, False
        #: Operands that are known to equal the accumulator.
        self._held: set[Operand] = set()
        self._spare: list[Operand] = []

    def program(self) -> Program:
        instructions = tuple(INSTRUCTION.const(fields).as_bits() for fields in self._code)
        return Program(instructions, self._words, self._clocks, self._accesses)

    def allocate(self, words: int) -> int:
        """The address of the first."""
        self._words += words
        return self._words - words

    def let(self, value: Value) -> Operand:
        """A new word that holds `value`, whatever `when` says."""
        word = Operand(Source.WORD, self.allocate(1))
        self._store(word, value, Target.MEMORY)
        return word

    def set(self, word: Operand, value: Value) -> None:
        self._store(word, value, Target.MEMORY_IF_FLAG if self._guarded else Target.MEMORY)

    @contextmanager
    def when(self, condition: Expression) -> Iterator[None]:
        """The assignments inside take their clocks anyway, but act only if `condition` holds."""
        self.set_flag(condition)
        self._guarded = True
        yield
        self._guarded = False

    def set_flag(self, condition: Value) -> None:
        assert not self._guarded, "There is one flag. Join the conditions with &."
        self._emit(*self._last_step(as_expression(condition)), Target.FLAG)

    def repeat(self, turns: int) -> Iterator[Index]:
        """For a `for` statement, whose body is assembled once."""
        assert self._turns == 1, "Loops do not nest."
        self._emit(Op.KEEP, Operand(Source.CONSTANT, turns - 1), Target.LOOP)
        self._turns, self._held = turns, set()
        yield Index()
        self._code[-1]["ends_loop"] = 1
        self._turns, self._held = 1, set()

    def send(self, outlet: int, value: Value | None = None, *, clocks: int = 1) -> None:
        """Give `value` to an outlet, which takes so many `clocks` to act on it."""
        if value is not None:
            self._evaluate(as_expression(value))
        self._emit(Op.KEEP, Operand(Source.CONSTANT, outlet), Target.OUTLET)
        self._wait(clocks - 1)
        # An outlet may change which word an operand means.
        self._held = {word for word in self._held if word.source == Source.WORD}

    def receive(self, inlet: Inlet) -> Operand:
        """An inlet is read a clock ahead, as memory is."""
        self._wait(1)
        return Operand(Source.INLET, inlet)

    def level(self, beyond: Expression, *, if_flag: bool = True) -> None:
        """The next cell is `beyond` its threshold if the flag is as given, and otherwise silent."""
        target = Target.LEVEL_IF_FLAG if if_flag else Target.LEVEL_UNLESS_FLAG
        self._emit(*self._last_step(beyond), target)

    def _wait(self, clocks: int) -> None:
        for _ in range(clocks):
            self._emit(Op.KEEP, _NOTHING, Target.ACCUMULATOR)

    def _store(self, word: Operand, value: Value, target: Target) -> None:
        op, operand = self._last_step(as_expression(value), word)
        if operand != word:
            self._accumulate(op, operand)
            op = Op.KEEP
        self._emit(op, word, target)

    def _evaluate(self, value: Expression) -> None:
        self._accumulate(*self._last_step(value))

    def _accumulate(self, op: Op, operand: Operand) -> None:
        if op != Op.LOAD or operand not in self._held:
            self._emit(op, operand, Target.ACCUMULATOR)

    def _last_step(self, value: Expression, word: Operand | None = None) -> tuple[Op, Operand]:
        """Assemble all of `value` but its last step. One on `word` can store its own result."""
        if isinstance(value, Operand):
            return Op.LOAD, value
        assert isinstance(value, Operation)
        op, left, right = value.op, value.left, value.right
        if left is None and isinstance(right, Operand) and op != Op.LOG:
            return op, right
        if left is None or left is right:
            self._evaluate(right)
            return op, _ACCUMULATOR
        if isinstance(left, Operand) and op in _MIRRORED:
            is_cheaper = left == word or left.source == Source.CONSTANT or right in self._held
            if is_cheaper or not isinstance(right, Operand):
                self._evaluate(right)
                return _MIRRORED[op], left
        if isinstance(right, Operand):
            self._evaluate(left)
            return op, right
        spill = self._spare.pop() if self._spare else Operand(Source.WORD, self.allocate(1))
        self._store(spill, right, Target.MEMORY)
        self._evaluate(left)
        self._spare.append(spill)
        return op, spill

    def _emit(self, op: Op, operand: Operand, target: Target) -> None:
        stores = target in STORES
        if operand in self._held and not stores:
            operand = _ACCUMULATOR
        if op != Op.KEEP and (stores or target == Target.ACCUMULATOR):
            # Constants are not remembered, so that the clocks do not depend on their values.
            self._held = {operand} if op == Op.LOAD and operand.source >= Source.WORD else set()
        if target == Target.MEMORY:
            self._held.add(operand)
        self._code.append(
            {"op": op, "source": operand.source, "argument": operand.argument, "target": target}
        )
        self._clocks += self._turns
        self._accesses += self._turns * (reads_memory(op, operand.source) + stores)
