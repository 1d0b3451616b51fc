"""The confusion matrix, and the AAMI figures that follow from it."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from eventsim.params.ecg import CLASSES

#: The last row is detections where no beat is; the last column is beats that were not detected.
NO_BEAT = len(CLASSES)
_SIZE = NO_BEAT + 1


def percent(part: int, whole: int) -> float | None:
    return 100 * part / whole if whole else None


@dataclass(frozen=True)
class Figures:
    """Of one class against the rest, in percent. None where nothing was there to count."""

    accuracy: float | None
    sensitivity: float | None
    specificity: float | None
    precision: float | None
    f1: float | None


@dataclass(frozen=True, eq=False)
class Score:
    #: Beats by [reference, prediction], in the order N, S, V, F, Q, no beat.
    matrix: np.ndarray
    #: Of the reference's N beats, the atrial and junctional escapes, by prediction.
    escapes: np.ndarray = field(default_factory=lambda: np.zeros(_SIZE, np.int64))

    @classmethod
    def of(cls, reference: np.ndarray, predicted: np.ndarray) -> "Score":
        pairs = reference.astype(np.int64) * _SIZE + predicted
        return cls(np.bincount(pairs, minlength=_SIZE**2).reshape(_SIZE, _SIZE))

    @classmethod
    def total(cls, parts: "Sequence[Score]") -> "Score":
        matrix = sum((part.matrix for part in parts), np.zeros((_SIZE, _SIZE), np.int64))
        return cls(matrix, sum((part.escapes for part in parts), np.zeros(_SIZE, np.int64)))

    @property
    def beats(self) -> int:
        """In the reference."""
        return int(self.matrix[:NO_BEAT].sum())

    @property
    def accuracy(self) -> float | None:
        """Over five classes, with missed and false beats as errors."""
        return percent(int(self.matrix.trace()), int(self.matrix.sum()))

    @property
    def veb(self) -> Figures:
        return self._against_the_rest("V", excused="FQ")

    @property
    def sveb(self) -> Figures:
        return self._against_the_rest("S", excused="Q")

    @property
    def sveb_ec57(self) -> Figures:
        """With escape beats in S, as EC57's reference program `bxb` has them."""
        matrix = self.matrix.copy()
        matrix[CLASSES.index("N")] -= self.escapes
        matrix[CLASSES.index("S")] += self.escapes
        return Score(matrix).sveb

    @property
    def f(self) -> Figures:
        return self._against_the_rest("F", excused="")

    @property
    def real_called_q(self) -> float | None:
        """Of the reference's N, S and V beats that were classified, the percentage called Q."""
        real = self.matrix[[CLASSES.index(name) for name in "NSV"], :NO_BEAT]
        return percent(int(real[:, CLASSES.index("Q")].sum()), int(real.sum()))

    def _against_the_rest(self, name: str, excused: str) -> Figures:
        target = CLASSES.index(name)
        others = [label for label in range(_SIZE) if label != target]
        blamed = [label for label in others if label == NO_BEAT or CLASSES[label] not in excused]
        hits = int(self.matrix[target, target])
        misses = int(self.matrix[target, others].sum())
        false_alarms = int(self.matrix[blamed, target].sum())
        rejections = int(self.matrix[np.ix_(others[:-1], others[:-1])].sum())
        return Figures(
            accuracy=percent(hits + rejections, hits + rejections + misses + false_alarms),
            sensitivity=percent(hits, hits + misses),
            specificity=percent(rejections, rejections + false_alarms),
            precision=percent(hits, hits + false_alarms),
            f1=percent(2 * hits, 2 * hits + misses + false_alarms),
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "beats": self.beats,
            "accuracy": self.accuracy,
            "veb": asdict(self.veb),
            "sveb": asdict(self.sveb),
            "sveb_ec57": asdict(self.sveb_ec57),
            "f": asdict(self.f),
            "real_called_q": self.real_called_q,
            "confusion": self.matrix[:NO_BEAT, :NO_BEAT].tolist(),
            "missed_beats": self.matrix[:NO_BEAT, NO_BEAT].tolist(),
            "false_beats": self.matrix[NO_BEAT, :NO_BEAT].tolist(),
        }
