"""The test beats of a database, and their pooled figures."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, Generic, TypeVar

import numpy as np

from eventsim.results.classification import ClassifiedBeats
from eventsim.score.confusion import Score
from eventsim.score.cost import Cost
from eventsim.score.stretches import pooled_figures, tally
from eventsim.training.plan import by_class

_Result = TypeVar("_Result", bound=ClassifiedBeats)


@dataclass(frozen=True, eq=False)
class ScoredRecords(Generic[_Result]):
    """The data of an `Evaluation`, which adds the ways to write it."""

    #: By seed, the test beats of each record.
    results: dict[int, list[_Result]] = field(repr=False)
    #: What a reader of the report must know to judge the figures.
    notices: Sequence[str] = field(default=(), repr=False)
    #: Whether this is the new user's protocol, and the length of its strips if it has any.
    new_user: bool = False
    strips_s: float | None = None
    #: How many requests for a label were answered in each record, at most.
    ask: int | None = None

    def score(self, seed: int | None = None) -> Score:
        """Pooled over the records, for one seed or by default the first."""
        return _pooled(self._of(seed))

    def cost(self, seed: int | None = None) -> Cost:
        return Cost.total([result.cost for result in self._of(seed)])

    def _of(self, seed: int | None) -> list[_Result]:
        return self.results[next(iter(self.results)) if seed is None else seed]

    def _figures(self, results: Sequence[ClassifiedBeats]) -> dict[str, Any]:
        figures = _pooled(results).to_dict() | Cost.total([each.cost for each in results]).to_dict()
        if not self.new_user:
            return figures
        tallies = [tally(each.recording, each.samples, each.classes, each.cuts) for each in results]
        classes = by_class(np.concatenate([each.classes for each in results]))
        return figures | {"classes": classes, "stretches": pooled_figures(tallies)}

    def summary(self) -> dict[str, Any]:
        """The pooled figures as means over the seeds, with their range."""
        by_seed = [self._figures(results) for results in self.results.values()]
        spread = {"min": _across(by_seed, min), "max": _across(by_seed, max)}
        return _across(by_seed, fmean) | {"seeds": list(self.results), "range": spread}

    def to_dict(self) -> dict[str, Any]:
        """What `eventsim evaluate --json` prints."""
        records = {
            results[0].recording.name: _across([self._figures([each]) for each in results], fmean)
            | ({} if self.ask is None else {"asked_samples": results[0].asked_samples.tolist()})
            for results in zip(*self.results.values(), strict=True)
        }
        return self.summary() | {
            "peaks": self._of(None)[0].peaks,
            "new_user": self.new_user,
            "strips_s": self.strips_s,
            "ask": self.ask,
            "records": records,
        }


def _pooled(results: Sequence[ClassifiedBeats]) -> Score:
    return Score.total([result.score for result in results if result.score])


def _across(values: Sequence[Any], combine: Callable[[list[float]], float]) -> Any:
    """Combine like-shaped JSON data number by number, passing over undefined figures."""
    first = values[0]
    if all(value == first for value in values):
        return first
    if isinstance(first, dict):
        return {key: _across([value[key] for value in values], combine) for key in first}
    if isinstance(first, list):
        return [_across(column, combine) for column in zip(*values, strict=True)]
    return combine([value for value in values if value is not None])
