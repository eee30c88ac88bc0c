"""The package's functions."""

from __future__ import annotations

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

import grpc
from google.protobuf import json_format

from ._api import Message, enum_words, message_class
from ._connection import Connection
from ._errors import Error, InputError, Interrupted, error_for
from ._files import examples
from ._law import Law
from ._model import Model
from ._options import (
    FilePath,
    FitOptions,
    ReadOptions,
    ServerOptions,
    checked,
    fit_message,
    read_message,
)
from ._private_server import private_server_with_http
from ._progress import Progress
from ._recordings import Recording, upload_messages
from ._results import Reading
from ._upload import Dataset, connected, send, stored

_CODES = {code.value[0]: code.name for code in grpc.StatusCode}


def _run_job(connection: Connection, request: dict[str, Any], quiet: bool) -> tuple[Message, bool]:
    """The job at its end, and whether Ctrl-C ended it. A second Ctrl-C leaves at once."""
    with Progress(quiet) as progress:
        try:
            return connection.watch(
                connection.call("CreateJob", **request).id, progress.show
            ), False
        except KeyboardInterrupt:
            pass
        # The first answer may not have come. With the same request id, this is the same job.
        job = connection.call("CreateJob", **request)
        connection.call("CancelJob", id=job.id)
        return connection.watch(job.id, lambda _: None), True


def fit(*recordings: Recording, **options: Unpack[FitOptions]) -> Law:
    """Finds the law behind files, arrays or data frames, which are runs of one system.

    The options are the flags of `leastaction fit`, such as `time_unit="ms"` or `angles=["theta"]`.
    `columns` gives an array its headers, and `server="host:port"` names a shared server. Ctrl-C
    cancels the job. A recording without a law is no error: check the result's `verdict`.
    """
    given = checked(options, FitOptions)
    request = {
        "read_options": read_message(given),
        "fit_options": fit_message(given),
        "request_id": given.get("request_id") or uuid.uuid4().hex,
    }
    with connected(recordings, given) as connection:
        # Nobody can look at the jobs of a private server that has no dashboard.
        private = connection.private
        keep = private is None or private.http != "off" or "request_id" in given
        with stored(connection, recordings, given, keep) as request["dataset_id"]:
            job, interrupted = _run_job(connection, request, given.get("quiet", False))
            if not keep:
                connection.discard("DeleteJob", job.id)
    if interrupted:
        best = Law(job, connection.options) if job.HasField("result") else None
        raise Interrupted("the fit was cancelled", best)
    if job.HasField("error"):
        raise error_for(_CODES.get(job.error.code, "UNKNOWN"), job.error.message)
    if enum_words(job, "state") == "CANCELLED":
        raise Error(f"job {job.id} was cancelled", "CANCELLED")
    return Law(job, connection.options)


def inspect(*recordings: Recording, **options: Unpack[ReadOptions]) -> Reading:
    """Says how `fit` would read the recordings."""
    given = checked(options, ReadOptions)
    read = read_message(given)
    with (
        connected(recordings, given) as connection,
        stored(connection, recordings, given, keep=False) as dataset,
    ):
        return Reading(connection.call("InspectDataset", id=dataset, read_options=read).reading)


def upload(
    *recordings: Recording,
    columns: Sequence[str] | None = None,
    name: str = "samples",
    request_id: str | None = None,
    **options: Unpack[ServerOptions],
) -> Dataset:
    """Stores recordings, for `fit`, `inspect` and `score`.

    An iterator of rows, or of blocks of rows, is sent as it yields them. It is drawn once, also
    while the server is away, and the server keeps all of it once or nothing.
    """
    with Connection(checked(options, ServerOptions)) as connection:
        dataset = send(connection, upload_messages(recordings, columns, name), request_id)
        return Dataset(dataset, connection.options, connection.private)


def load(path: FilePath, **options: Unpack[ServerOptions]) -> Model:
    """Reads a model file, as `save` and the command line write it."""
    try:
        source = {"model_file": Path(path).expanduser().read_text(encoding="utf-8")}
    except UnicodeDecodeError:
        raise InputError(f"{path} is not a model file") from None
    with Connection(checked(options, ServerOptions)) as connection:
        text = connection.call("ExportModel", source=source, format="FORMAT_MODEL").text
    file = json_format.Parse(text, message_class("ModelFile")(), ignore_unknown_fields=True)
    return Model(file.model, connection.options)


@dataclass(frozen=True)
class Dashboard:
    url: str

    def _repr_html_(self) -> str:
        return f'<a href="{self.url}" target="_blank">{self.url}</a>'


def dashboard(port: int = 0) -> Dashboard:
    """Serves the dashboard on loopback for the interpreter's life. Later fits appear in it."""
    return Dashboard(f"http://{private_server_with_http(port).http}")


def example(name: str) -> Path:
    """The path of a bundled simulated recording, such as "double_pendulum.csv"."""
    names = sorted(path.name for path in examples().iterdir())
    if name not in names:
        raise InputError(f"there is no example {name!r}; there are {', '.join(names)}")
    return examples() / name
