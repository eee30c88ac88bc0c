"""Arrays, mappings and data frames as headers and rows of numbers."""

from __future__ import annotations

import contextlib
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import InputError

Array: TypeAlias = NDArray[np.float64]
_ROWS_PER_LABEL = 10


@dataclass(frozen=True)
class Table:
    headers: list[str]  # Empty ones are read as those of a file without a header.
    rows: Array


def has_names(data: Any) -> bool:
    """Whether it is a mapping, a frame or a structured array."""
    fields = getattr(getattr(data, "dtype", None), "names", None)
    return isinstance(data, Mapping) or hasattr(data, "columns") or fields is not None


def numbers(data: Any) -> Array:
    """Masked values and None become NaN."""
    if np.iscomplexobj(data):
        raise InputError("complex numbers cannot be read; give the real or the imaginary part")
    if isinstance(data, np.ma.MaskedArray):
        data = np.ma.filled(data.astype(float), np.nan)
    return np.asarray(data, dtype=np.float64)


def _seconds(times: NDArray[Any]) -> Array:
    known = times[~np.isnat(times)]
    if times.dtype.kind == "M":
        times = times - (known[0] if len(known) else times)
    return numbers(times / np.timedelta64(1, "s"))


def _number(cell: Any) -> float:
    try:
        return float(cell)
    except (TypeError, ValueError):
        return np.nan


def _from_objects(cells: NDArray[Any]) -> NDArray[Any]:
    """Numbers, date-times or labels. Other text becomes NaN, which the server leaves out."""
    values = np.array([_number(cell) for cell in cells])
    if np.isfinite(values).any():
        return values
    texts = cells.astype(str)
    if any(re.match(r"\d{4}-\d\d-\d\d[T ]\d", text) for text in texts[:10]):
        with contextlib.suppress(ValueError), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # That time zones are converted.
            return np.where(np.isin(texts, ["nan", "None"]), "NaT", texts).astype("datetime64[ns]")
    _, first, codes = np.unique(texts, return_index=True, return_inverse=True)
    if len(first) * _ROWS_PER_LABEL > len(texts):
        return values  # Numbered, they would look like a clock.
    return numbers(first.argsort().argsort()[codes])


def _column(header: object, data: Any) -> tuple[str, Array]:
    name = "" if header is None else str(header)
    cells = np.asanyarray(getattr(data, "values", data))
    if cells.ndim != 1:
        raise InputError(f"the column {name!r} has the shape {cells.shape}; give one value a row")
    if cells.dtype.kind in "OSUT":
        cells = _from_objects(cells)
    if cells.dtype.kind in "mM":
        # A unit in the header would no longer be true.
        return f"{re.split(r'[(/[]', name)[0].strip() or 't'} (s)", _seconds(cells)
    return name, numbers(cells)


def _index_columns(frame: Any) -> list[tuple[object, Any]]:
    """The levels of a pandas index, but for those that only count rows."""
    index = getattr(frame, "index", None)
    if index is None or not hasattr(index, "nlevels"):
        return []
    levels = [index.get_level_values(i) for i in range(index.nlevels)]
    unnamed = {"f": "t", "m": "t", "M": "t"}
    columns = []
    for i, level in enumerate(levels):
        # pandas.concat with keys puts the run in an outer level.
        fallback = "run" if i < len(levels) - 1 else unnamed.get(level.dtype.kind)
        name = fallback if level.name is None else level.name
        if name is not None and name not in getattr(frame, "columns", ()):
            columns.append((name, level))
    return columns


def _own_columns(data: Any) -> list[tuple[object, Any]]:
    if isinstance(data, Mapping):
        return list(data.items())
    if hasattr(data, "columns"):
        if not hasattr(data, "items"):
            return [(name, data[name]) for name in data.columns]
        # pandas numbers the columns that have no names.
        return [(None if isinstance(name, int) else name, cells) for name, cells in data.items()]
    if has_names(data):
        return [(name, data[name]) for name in data.dtype.names]
    array = np.asanyarray(data)
    if array.ndim == 1:
        return [(getattr(data, "name", None), data)]
    if array.ndim != 2:
        raise InputError(f"cannot read a {type(data).__name__} of the shape {array.shape}")
    # A recording has far more samples than channels, whichever way it is laid out.
    return [(None, cells) for cells in (array.T if len(array) >= array.shape[1] else array)]


def as_table(parts: Sequence[Any], headers: Sequence[str] | None = None) -> Table:
    """The parts side by side. `headers` name their columns, after those of an index."""
    own = [column for part in parts for column in _own_columns(part)]
    if headers is not None:
        if isinstance(headers, str) or len(headers) != len(own):
            raise InputError(f"columns must be a list of {len(own)} headers, not {headers!r}")
        own = [(header, cells) for header, (_, cells) in zip(headers, own, strict=True)]
    columns = [_column(*column) for column in _index_columns(parts[0]) + own]
    lengths = {len(values) for _, values in columns}
    if len(lengths) > 1:
        raise InputError(f"the columns differ in length, from {min(lengths)} to {max(lengths)}")
    if not any(lengths):
        raise InputError("the recording is empty")
    return Table([name for name, _ in columns], np.column_stack([v for _, v in columns]))
