"""What a fit found."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _text
from ._api import Message, enum_words
from ._arms import Torques, torques_of
from ._model import Model, unpickle
from ._options import FilePath
from ._results import Mode, Reading, Verdict, plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Run:
    """The law of one run, where runs differ."""

    name: str
    model: Model
    modes: tuple[Mode, ...]
    rest: dict[str, float]


def _modes(result: Message) -> tuple[Mode, ...]:
    return tuple(plain(Mode, mode) for mode in result.modes)


def _rest(result: Message) -> dict[str, float]:
    return {rest.coordinate: rest.position for rest in result.rest}


class Law(Model):
    """The best model, whatever the verdict, with its evidence. `job` is the API's Job."""

    def __init__(self, job: Message, options: Mapping[str, Any] | None = None) -> None:
        result = job.result
        super().__init__(result.model, options)
        self.job = job
        self.verdict = Verdict(enum_words(result, "verdict"))
        self.reason: str = result.reason
        self.notes: tuple[str, ...] = tuple(result.notes)
        self.modes = _modes(result)
        self.rest = _rest(result)
        self.elapsed_seconds: float = result.elapsed_seconds

    def __reduce__(self) -> tuple[Any, ...]:
        return unpickle, (Law, "Job", self.job.SerializeToString())

    @cached_property
    def reading(self) -> Reading:
        return Reading(self.job.result.reading)

    @cached_property
    def torques(self) -> Torques | None:
        """Of a robot arm: each block as parameters that were fitted without it foretell it."""
        return torques_of(self.job.result)

    @cached_property
    def runs(self) -> tuple[Run, ...]:
        """Empty unless the runs differ. The law itself is then the first run's."""
        return tuple(
            Run(run.name, Model(run.model, self._options), _modes(run), _rest(run))
            for run in self.job.result.runs
        )

    @cached_property
    def front(self) -> dict[int, Model]:
        """The best model of each size."""
        return {member.size: Model(member.model, self._options) for member in self.job.result.front}

    def plot(self, path: FilePath | None = None) -> Figure:
        """Draws the data against the fit and a forecast, or an arm's torques. `path` saves it."""
        from ._plot import plot

        return plot(self.job.result, path)

    @property
    def _trusted(self) -> bool:
        return bool(self._message.coordinates) and self.verdict != Verdict.NO_LAW

    def __repr__(self) -> str:
        evidence = _text.entries(_text.result_entries(self.job.result))
        return f"{super().__repr__()}\n{evidence}" if self._trusted else evidence

    def _repr_latex_(self) -> None:
        """A formula is not to be shown without its verdict."""

    def _repr_markdown_(self) -> str:
        evidence = _text.result_entries(self.job.result)
        if not self._trusted:
            return _text.markdown(evidence)
        if self._message.joints:
            return _text.markdown([*_text.formula_entries(self._message), *evidence])
        legend = [*_text.symbol_entries(self._message), *_text.legend_entries(self._message)]
        return f"{_text.latex(self._message)}\n\n{_text.markdown([*legend, *evidence])}"
