"""The engine's memory by name. Assigning to an attribute or an item assembles a store."""

from eventsim.params.families import SHAPE_POINTS, SHAPE_START, Families
from eventsim.params.family_words import FAMILY_WORDS, patient_words
from hdl.frontend.adaptive.assembler import Assembler, Index
from hdl.frontend.adaptive.expressions import Operand, Value
from hdl.frontend.adaptive.instructions import Source


class NamedWords:
    """Without `addresses`, each word gets its place when it is first assigned."""

    _code: Assembler
    _grows: bool

    def __init__(
        self, code: Assembler, addresses: dict[str, int] | None = None, source: Source = Source.WORD
    ) -> None:
        words = {name: Operand(source, address) for name, address in (addresses or {}).items()}
        vars(self).update(words, _code=code, _grows=addresses is None)

    def __getattr__(self, name: str) -> Operand:
        raise AttributeError(f"The program reads {name}, which no rule has assigned.")

    def __setattr__(self, name: str, value: Value) -> None:
        if self._grows and name not in vars(self):
            vars(self)[name] = self._code.let(value)
        else:
            self._code.set(getattr(self, name), value)


class Row:
    """Words one after the other."""

    def __init__(self, code: Assembler, first: int) -> None:
        self._code, self.first = code, first

    def __getitem__(self, index: Index | int) -> Operand:
        if isinstance(index, int):
            return Operand(Source.WORD, self.first + index)
        return Operand(index.source, self.first + index.offset)

    def __setitem__(self, index: Index | int, value: Value) -> None:
        self._code.set(self[index], value)

    def after(self, words: int) -> "Row":
        return Row(self._code, self.first + words)


def patient_addresses(params: Families) -> dict[str, int]:
    """The memory begins with `FamilyMemory.patient` and then `.statistics`, as the bus has them."""
    return {name: place for place, name in enumerate(patient_words(params))}


def lasting_words(params: Families) -> int:
    """Those that outlast a beat. The beat's own words follow them."""
    return len(patient_words(params)) + len(FAMILY_WORDS) * params.neurons


class Words:
    """All that the rules share, with the assembler that they write to."""

    def __init__(self, params: Families) -> None:
        self.params, self.code = params, Assembler()
        code, patient = self.code, patient_addresses(params)
        code.allocate(lasting_words(params))
        rows = {name: len(patient) + row * params.neurons for row, name in enumerate(FAMILY_WORDS)}
        #: The statistics of the beat's family, of the normal one, and of a loop's.
        self.family = NamedWords(code, rows, Source.BY_FAMILY)
        self.normal = NamedWords(code, rows, Source.BY_NORMAL)
        self.each_family = NamedWords(code, rows, Source.BY_INDEX)
        self.patient = NamedWords(code, patient)
        self.p_wave, self.spreads = Row(code, patient["p_wave_0"]), Row(code, patient["spread_0"])

        # As `Slopes` leaves them: the interval, a slope of 0, and the slopes.
        given = self.row(1 + params.samples)
        self.interval, self.slopes = given[0], given.after(2)
        self.points = self.row(SHAPE_START + SHAPE_POINTS)
        self.shape = self.points.after(SHAPE_START)
        self.usual, self.differences, self.excesses = (self.row(SHAPE_POINTS) for _ in range(3))
        #: What the rules tell each other of the beat, and what its cells respond to.
        self.beat = NamedWords(code)
        self.measures = NamedWords(code)

    def row(self, words: int) -> Row:
        return Row(self.code, self.code.allocate(words))
