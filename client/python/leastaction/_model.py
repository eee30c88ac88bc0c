"""A law of motion, and what the server does with one."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Unpack

import numpy as np
from numpy.typing import ArrayLike

from . import _text
from ._api import Message, message_class
from ._arms import Joint, joints_of
from ._connection import Connection
from ._errors import Error, InputError
from ._options import FilePath, ReadOptions, checked, choice, positive, read_message
from ._recordings import Recording
from ._results import Coordinate, Forecast, Score, Term, plain
from ._tables import as_table, numbers
from ._upload import Dataset, connected, stored

if TYPE_CHECKING:
    from sympy import Expr, Symbol

_TIME_HEADERS = ("t", "time", "t (s)", "time (s)", "t [s]", "time [s]", "t / s", "time_s")


class Model:
    """d/dt dL/dv - dL/dq + dR/dv = Q. It holds all of itself, and needs no job."""

    def __init__(self, message: Message, options: Mapping[str, Any] | None = None) -> None:
        self._message = message
        self._options = options or {}

    def __reduce__(self) -> tuple[Any, ...]:
        # Without the server's options, which may hold a token.
        return unpickle, (Model, "Model", self._message.SerializeToString())

    @property
    def _model(self) -> Message:
        if not self._message.coordinates:
            raise Error("the fit reached no model; see its reason", "FAILED_PRECONDITION")
        return self._message

    @property
    def coordinates(self) -> tuple[Coordinate, ...]:
        return tuple(plain(Coordinate, coordinate) for coordinate in self._message.coordinates)

    @property
    def joints(self) -> tuple[Joint, ...]:
        """Empty but for a robot arm."""
        return joints_of(self._message)

    @property
    def _state(self) -> list[str]:
        return [c.name + end for end in ("", "_dot") for c in self._model.coordinates]

    @cached_property
    def symbols(self) -> dict[str, Symbol]:
        """By name: the coordinates, their rates NAME_dot, the inputs and the time t."""
        from ._expressions import symbol  # SymPy takes longer to import than a fit takes.

        forces = [f"u_{c.name}" for c in self._model.coordinates if c.force]
        names = [*self._state, *forces, *(signal.name for signal in self._model.inputs), "t"]
        return {name: symbol(name) for name in names}

    @cached_property
    def definitions(self) -> dict[Symbol, Expr]:
        """The named parts of a long L, as of a robot arm. Each may use those before it."""
        from ._expressions import parse, symbol

        names, parts = dict(self.symbols), {}
        for part in self._model.definitions:
            parts[symbol(part.name)] = parse(part.expression, names)
            names[part.name] = symbol(part.name)
        return parts

    @cached_property
    def _meanings(self) -> dict[str, Expr]:
        """With each definition written out once, and shared by all that use it."""
        from ._expressions import parse

        names: dict[str, Expr] = dict(self.symbols)
        for part in self._model.definitions:
            names[part.name] = parse(part.expression, names)
        return names

    def _parse(self, text: str) -> Expr:
        from ._expressions import parse

        return parse(text, self._meanings)

    @cached_property
    def lagrangian(self) -> Expr:
        """L at full precision, with the definitions substituted."""
        return self._parse(self._model.lagrangian)

    @cached_property
    def dissipation(self) -> Expr:
        """Rayleigh's function R."""
        return self._parse(self._model.dissipation or "0")

    @cached_property
    def forces(self) -> tuple[Expr, ...]:
        """Q, for each coordinate."""
        measured = [f"u_{c.name}" if c.force else "0" for c in self._model.coordinates]
        return tuple(self._parse(text) for text in self._model.forces or measured)

    @cached_property
    def terms(self) -> tuple[Term, ...]:
        """Those of L and then of R, with their error bars. Numbers inside a shape are rounded."""
        return tuple(plain(Term, t, shape=self._parse(t.shape.text)) for t in self._model.terms)

    def _start(self, start: Mapping[Any, float] | ArrayLike) -> list[float]:
        names = self._state
        if isinstance(start, Mapping):
            values = {str(name): float(value) for name, value in start.items()}
            if values.keys() <= set(names):
                return [values.get(name, 0.0) for name in names]
        elif (state := numbers(start).ravel()).size in (len(names), len(names) // 2):
            return list(np.pad(state, (0, len(names) - state.size)))
        raise InputError(f"start must name or list values of {', '.join(names)}, not {start!r}")

    def _force_fields(self, forces: Any) -> dict[str, Any]:
        table = as_table([forces])
        series = dict(zip(table.headers, table.rows.T.tolist(), strict=True))
        clock = next((header for header in series if header.lower() in _TIME_HEADERS), None)
        if clock is None:
            raise InputError("forces needs the time in seconds, in a column named t or time")
        wanted = {f"u_{c.name}": c.force for c in self._model.coordinates if c.force}
        wanted |= {signal.name: signal.header for signal in self._model.inputs}
        if not wanted:
            raise InputError("forces: the model was fitted without an input or a force")
        given = []
        for name, header in wanted.items():
            if name not in series and header not in series:
                raise InputError(f"forces has no column {name}")
            given.append({"coordinate": name, "values": series.get(name) or series[header]})
        return {"force_times": series[clock], "forces": given}

    def predict(
        self,
        start: Mapping[Any, float] | ArrayLike,
        duration: float = 10,
        step: float | None = None,
        forces: Mapping[str, ArrayLike] | ArrayLike | None = None,
    ) -> Forecast:
        """Integrates from {"x": 1, "x_dot": 0}, or from the positions and then any velocities.

        `forces` is a mapping or a data frame with the time t and each input. A motion that runs
        away gives the rows up to there, and a RuntimeWarning.
        """
        state = self._start(start)
        with Connection(self._options) as connection:
            response = connection.call(
                "Predict",
                source={"model": self._model},
                positions=state[: len(state) // 2],
                velocities=state[len(state) // 2 :],
                duration_seconds=positive("duration", duration),
                step_seconds=None if step is None else positive("step", step),
                **({} if forces is None else self._force_fields(forces)),
            )
        if response.ended_early:
            warnings.warn(response.ended_early, RuntimeWarning, stacklevel=2)
        return Forecast._of(response)

    def score(self, *recordings: Recording, **options: Unpack[ReadOptions]) -> Score:
        """Says whether the law holds on other recordings, or which coefficient has moved."""
        given = checked(options, ReadOptions)
        request = {"source": {"model": self._model}, "read_options": read_message(given)}
        # The law's token is not for another server.
        elsewhere = "server" in given or any(
            isinstance(data, Dataset) and data._options for data in recordings
        )
        with (
            connected(recordings, given if elsewhere else {**self._options, **given}) as connection,
            stored(connection, recordings, given, keep=False) as dataset,
        ):
            return Score(connection.call("ScoreModel", dataset_id=dataset, **request))

    def export(self, format: Literal["sympy", "latex", "model", "python", "c"] = "sympy") -> str:
        """The model as text for another program."""
        request = {"source": {"model": self._model}, "format": choice("format", format, "Format")}
        with Connection(self._options) as connection:
            return str(connection.call("ExportModel", **request).text)

    def save(self, path: FilePath) -> None:
        """Writes the model file, which `load` and the command line read."""
        Path(path).expanduser().write_text(self.export("model"), encoding="utf-8")

    def __repr__(self) -> str:
        model = self._message
        return _text.entries([*_text.formula_entries(model), *_text.legend_entries(model)])

    def _repr_latex_(self) -> str | None:
        return None if self._message.joints else _text.latex(self._message)


def unpickle(kind: type[Model], message: str, data: bytes) -> Model:
    return kind(message_class(message).FromString(data))
