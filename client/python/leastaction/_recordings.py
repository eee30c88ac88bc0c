"""Whatever is given as a recording, as the messages of an upload."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import IO, TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ._api import Message, message_class
from ._errors import InputError
from ._options import FilePath
from ._tables import Array, as_table, has_names, numbers

if TYPE_CHECKING:
    from ._upload import Dataset

# Data frames are ArrayLike too.
Recording: TypeAlias = (
    "FilePath | bytes | IO[Any] | ArrayLike | Mapping[str, ArrayLike] | Iterator[ArrayLike]"
    " | Dataset | Sequence[Recording]"
)
_CHUNK_BYTES = 512 << 10
_CHUNK_VALUES = _CHUNK_BYTES // 8
_FLUSH_SECONDS = 1  # Well under the time after which a server drops a silent stream.
_Part = message_class("UploadDatasetRequest")


def _is_file(data: Any) -> bool:
    return isinstance(data, str | bytes | os.PathLike) or (
        hasattr(data, "read") and not has_names(data)
    )


def _dimensions(data: Any) -> int:
    """Of numbers: 0 for one, 1 for a column, 2 for a table. A file counts as a table."""
    if isinstance(data, list | tuple):
        return 1 + (_dimensions(data[0]) if data else 0)
    if _is_file(data) or has_names(data) or isinstance(data, Iterator):
        return 2
    return int(np.ndim(data))


def _runs(data: Any) -> Iterator[Any]:
    if _dimensions(data) <= 2:
        yield data
    else:
        for item in data:
            yield from _runs(item)


def _start(name: str, headers: Sequence[str] = ()) -> Message:
    return _Part(file={"name": name, "columns": headers})


def _file(stream: IO[Any], fallback: str) -> Iterator[Message]:
    name = getattr(stream, "name", None)
    name = os.path.basename(name) if isinstance(name, str) else fallback
    yield _start(os.fsencode(name).decode(errors="replace"))
    while chunk := stream.read(_CHUNK_BYTES // 4):
        yield _Part(chunk=chunk.encode() if isinstance(chunk, str) else chunk)


def _samples(rows: Array) -> Iterator[Message]:
    count = max(1, _CHUNK_VALUES // rows.shape[1])
    for first in range(0, len(rows), count):
        yield _Part(samples={"values": rows[first : first + count].ravel().tolist()})


def _stream(blocks: Iterator[Any], name: str, headers: Sequence[str] | None) -> Iterator[Message]:
    """Rows or blocks of rows, sent as they come."""
    if headers is None or isinstance(headers, str) or not len(headers):
        raise InputError("a stream of samples needs columns, a list of their headers")
    yield _start(name, headers)
    width, sent, held = len(headers), time.monotonic(), 0
    pending: list[Array] = []
    for block in blocks:
        # A copy, as an instrument may fill the same buffer again.
        rows = np.array(numbers(block), ndmin=1)
        if rows.ndim > 2 or (rows.shape[-1] != width and (width, rows.ndim) != (1, 1)):
            raise InputError(f"samples of the shape {rows.shape} are no rows of {width} columns")
        pending.append(rows.reshape(-1, width))
        held += rows.size
        if held >= _CHUNK_VALUES or time.monotonic() - sent >= _FLUSH_SECONDS:
            yield from _samples(np.concatenate(pending))
            pending, sent, held = [], time.monotonic(), 0
    if pending:
        yield from _samples(np.concatenate(pending))


def _messages(parts: Sequence[Any], name: str, headers: Sequence[str] | None) -> Iterable[Message]:
    data = parts[0]
    if _is_file(data) and headers is not None:
        raise InputError("columns names the columns of arrays; a file has its own headers")
    if isinstance(data, bytes):
        yield _start(name)
        for first in range(0, len(data), _CHUNK_BYTES):
            yield _Part(chunk=data[first : first + _CHUNK_BYTES])
    elif isinstance(data, str | os.PathLike):
        with open(os.path.expanduser(data), "rb") as stream:
            yield from _file(stream, name)
    elif _is_file(data):
        yield from _file(data, name)
    elif isinstance(data, Iterator):
        yield from _stream(data, name, headers)
    else:
        table = as_table(parts, headers)
        yield _start(name, table.headers)
        yield from _samples(table.rows)


def upload_messages(
    recordings: Sequence[Any], headers: Sequence[str] | None, name: str = "samples"
) -> Iterator[Message]:
    """Each recording is a run, unless one is a single column: fit(t, x) is one table."""
    if any(_dimensions(data) == 1 for data in recordings):
        if any(_is_file(data) or isinstance(data, Iterator) for data in recordings):
            raise InputError("a single column cannot be joined to a file or a stream")
        runs = [recordings]
    else:
        runs = [[run] for data in recordings for run in _runs(data)]
    if not runs:
        raise InputError("give a recording: a file, an array or a data frame")
    for number, parts in enumerate(runs, 1):
        yield from _messages(parts, name if len(runs) == 1 else f"{name} {number}", headers)
