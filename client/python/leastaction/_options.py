"""Keyword arguments, named as the command line's flags, and the messages that they become."""

from __future__ import annotations

import difflib
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict

from ._api import Message, enum_choices, message_class
from ._errors import InputError

if TYPE_CHECKING:
    from sympy import Expr

FilePath: TypeAlias = str | os.PathLike[str]
ColumnName: TypeAlias = str | int  # A header, or a number from 1.
Columns: TypeAlias = ColumnName | Sequence[ColumnName]
Terms: TypeAlias = "str | Expr | Sequence[str | Expr]"


class ServerOptions(TypedDict, total=False):
    server: str | None
    token: str | None
    token_file: FilePath | None
    tls: bool
    tls_ca: FilePath | None
    tls_cert: FilePath | None
    tls_key: FilePath | None
    retry_seconds: float


class ReadOptions(ServerOptions, total=False):
    columns: Sequence[str] | None
    sheet: str | int | None
    time: ColumnName | None
    dt: float | None
    time_unit: str | None
    window: tuple[float | None, float | None] | None
    trial: ColumnName | None
    coordinates: Columns | None
    velocities: Columns | None
    angles: Columns | None
    ignore: Columns | None
    input: Columns | None
    force: Mapping[Any, ColumnName] | None
    sensor: Mapping[Any, Literal["position", "rate", "acceleration"]] | None
    separator: str | None
    decimal: str | None


class FitOptions(ReadOptions, total=False):
    search: Literal["auto", "polynomial", "sparse", "genetic"] | None
    as_published: bool
    seed: int | None
    time_limit: float | None
    threads: int | None
    operators: str | Sequence[str] | None
    term: Terms | None
    require: Terms | None
    fix: Mapping[Any, float] | None
    no_friction: bool
    request_id: str | None
    quiet: bool


def checked(options: Mapping[str, Any], kind: Any) -> dict[str, Any]:
    """Those that are set. A misspelt one must not pass unnoticed."""
    known = kind.__optional_keys__
    for name in options.keys() - known:
        close = difflib.get_close_matches(name, known, 1)
        hint = f"; did you mean {close[0]!r}?" if close else ""
        raise TypeError(f"unexpected keyword argument {name!r}{hint}")
    return {name: value for name, value in options.items() if value is not None}


def positive(name: str, value: float) -> float:
    """The API takes zero for "not given"."""
    if not value > 0:
        raise InputError(f"{name} must be positive, not {value}")
    return value


def choice(name: str, word: str, enum: str) -> int:
    choices = enum_choices(enum)
    if word not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, not {word!r}")
    return choices[word]


def _texts(value: object) -> list[str]:
    many = isinstance(value, Iterable) and not isinstance(value, str)
    return [str(item) for item in value] if many else [str(value)]  # type: ignore[attr-defined]


def read_message(options: Mapping[str, Any]) -> Message:
    fields: dict[str, Any] = {}
    for name in options.keys() & {"sheet", "time", "time_unit", "trial", "separator", "decimal"}:
        fields[name] = str(options[name])
    for name in options.keys() & {"coordinates", "velocities", "angles", "ignore"}:
        fields[name] = _texts(options[name])
    if "dt" in options:
        fields["dt"] = positive("dt", options["dt"])
    if "window" in options:
        start, end = options["window"]
        fields["window"] = {"from_seconds": start, "to_seconds": end}
    return message_class("ReadOptions")(
        inputs=_texts(options.get("input", [])),
        forces=[
            {"coordinate": str(coordinate), "column": str(column)}
            for coordinate, column in options.get("force", {}).items()
        ],
        sensors=[
            {"column": str(column), "measure": choice("a sensor", kind, "Measure")}
            for column, kind in options.get("sensor", {}).items()
        ],
        **fields,
    )


def fit_message(options: Mapping[str, Any]) -> Message:
    fields = {name: options[name] for name in options.keys() & {"as_published", "no_friction"}}
    if "search" in options:
        fields["search"] = choice("search", options["search"], "Search")
    if "time_limit" in options:
        fields["time_limit_seconds"] = positive("time_limit", options["time_limit"])
    if "threads" in options:
        fields["threads"] = positive("threads", options["threads"])
    if "operators" in options:
        fields["operators"] = _texts(options["operators"]) or ["none"]
    return message_class("FitOptions")(
        seed=options.get("seed"),
        extra_terms=_texts(options.get("term", [])),
        required_terms=_texts(options.get("require", [])),
        fixed_terms=[
            {"term": str(term), "coefficient": coefficient}
            for term, coefficient in options.get("fix", {}).items()
        ],
        **fields,
    )
