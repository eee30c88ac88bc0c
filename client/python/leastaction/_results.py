"""The parts of a result, as plain values."""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from ._api import Message, enum_words
from ._arms import torques_of
from ._tables import Array
from ._text import entries, reading_entries, score_entries

if TYPE_CHECKING:
    from sympy import Expr

T = TypeVar("T")


def plain(kind: type[T], message: Message, **given: Any) -> T:
    """A dataclass from the message's fields of the same names; None for an absent one."""
    for name in {f.name for f in fields(kind)} - given.keys():  # type: ignore[arg-type]
        absent = message.DESCRIPTOR.fields_by_name[name].has_presence and not message.HasField(name)
        given[name] = None if absent else getattr(message, name)
    return kind(**given)


class Verdict(StrEnum):
    LAW_FOUND = "LAW FOUND"
    APPROXIMATE = "APPROXIMATE"
    NO_LAW = "NO LAW"
    UNSPECIFIED = "UNSPECIFIED"


class Standing(StrEnum):
    HOLDS = "HOLDS"
    CHANGED = "CHANGED"
    BROKEN = "BROKEN"
    UNSPECIFIED = "UNSPECIFIED"


@dataclass(frozen=True)
class Coordinate:
    name: str
    header: str
    unit: str
    angle: bool


@dataclass(frozen=True)
class Term:
    """One term of L, or if it is `dissipative` of R."""

    shape: Expr
    coefficient: float
    standard_error: float | None
    dissipative: bool
    fixed: bool


@dataclass(frozen=True)
class Mode:
    """A mode of small oscillations about the rest."""

    frequency_hz: float
    frequency_standard_error: float
    period_seconds: float
    period_standard_error: float
    damping_ratio: float
    damping_ratio_standard_error: float
    quality_factor: float | None
    quality_factor_standard_error: float | None
    equivalent_damping: bool


@dataclass(frozen=True)
class Column:
    """What a column was taken for: "time", "coordinate", "left out" and so on."""

    file: str
    number: int
    header: str
    role: str
    coordinate: str
    detail: str


class Reading:
    """How the recordings were read. `message` is the API's Reading."""

    def __init__(self, message: Message) -> None:
        self.message = message
        self.coordinates = tuple(plain(Coordinate, c) for c in message.coordinates)
        self.columns = tuple(
            plain(Column, column, file=file.name, role=enum_words(column, "role").lower())
            for file in message.files
            for column in file.columns
        )
        self.run_count: int = message.run_count
        self.row_count: int = message.row_count
        self.step_seconds: float = message.step_seconds
        self.notes: tuple[str, ...] = tuple(message.notes)

    def __repr__(self) -> str:
        return entries(reading_entries(self.message))


@dataclass(frozen=True, eq=False)
class Forecast:
    """A row for each time and a column for each coordinate. forecast["x_dot"] is one series."""

    names: tuple[str, ...]
    times: Array = field(repr=False)
    positions: Array = field(repr=False)
    velocities: Array = field(repr=False)
    ended_early: str

    @classmethod
    def _of(cls, response: Message) -> Forecast:
        def series(values: Any) -> Array:
            return np.fromiter(values, np.float64, len(values))

        return cls(
            tuple(one.coordinate for one in response.positions),
            series(response.times),
            np.column_stack([series(one.values) for one in response.positions]),
            np.column_stack([series(one.values) for one in response.velocities]),
            response.ended_early,
        )

    def as_dict(self) -> dict[str, Array]:
        """The columns of `leastaction predict`, as pandas.DataFrame takes them."""
        names = ["t", *self.names, *(f"{name}_dot" for name in self.names)]
        return dict(zip(names, [self.times, *self.positions.T, *self.velocities.T], strict=True))

    def __getitem__(self, name: str) -> Array:
        return self.as_dict()[name]


@dataclass(frozen=True)
class Shift:
    """One number of a model, as saved and as the recording has it."""

    part: str
    term: str
    saved: float
    measured: float
    standard_error: float
    deviations: float
    moved: bool


class Score:
    """Whether a law holds on a recording. `message` is the API's ScoreModelResponse."""

    def __init__(self, message: Message) -> None:
        self.message = message
        self.standing = Standing(enum_words(message, "standing"))
        self.reason: str = message.reason
        self.shifts = tuple(plain(Shift, shift, term=shift.term.text) for shift in message.shifts)
        self.free_run_errors: Array = np.array(message.free_run_errors)
        self.free_run_relative_error: float = message.free_run_relative_error
        self.torques = torques_of(message)
        self.reading = Reading(message.reading)

    def __repr__(self) -> str:
        return entries(score_entries(self.message))
