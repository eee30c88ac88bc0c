"""Uploads that can be repeated, though their samples can be drawn only once."""

from __future__ import annotations

import os
import tempfile
import threading
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO, Any

from ._api import Message
from ._connection import Connection
from ._errors import InputError
from ._private_server import PrivateServer
from ._recordings import upload_messages


@dataclass(frozen=True)
class Dataset:
    """Stored recordings. `Dataset(id)` names some that are on a shared server already."""

    id: str
    _options: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)
    _private: PrivateServer | None = field(default=None, repr=False, compare=False)


class _Spool:
    """Messages on disk, which one thread appends while others read them from the start."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._sizes: list[int] = []
        self._complete = self._closed = False
        self._changed = threading.Condition()

    def append(self, message: bytes) -> None:
        self._file.write(message)
        self._file.flush()
        with self._changed:
            self._sizes.append(len(message))
            self._changed.notify_all()

    def complete(self) -> None:
        with self._changed:
            self._complete = True
            self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def replay(self) -> Iterator[bytes]:
        count = offset = 0
        while True:
            with self._changed:
                while count == len(self._sizes) and not (self._complete or self._closed):
                    self._changed.wait()
                if self._closed or count == len(self._sizes):
                    return
                message = os.pread(self._file.fileno(), self._sizes[count], offset)
            count, offset = count + 1, offset + len(message)
            yield message


def send(connection: Connection, messages: Iterator[Message], request_id: str | None) -> str:
    """Draws the messages in the caller's thread, outage or not, and returns the dataset's id."""
    first = next(messages)
    first.request_id = request_id or uuid.uuid4().hex
    with tempfile.TemporaryFile() as file:
        spool = _Spool(file)
        spool.append(first.SerializeToString())
        try:
            live = [connection.start_upload(spool.replay())]
            for message in messages:
                spool.append(message.SerializeToString())
                fault = live[0].exception() if live[0].done() else None
                if fault and not connection.may_pass(fault):
                    break
            else:
                spool.complete()

            def attempt() -> Message:
                return (live.pop() if live else connection.start_upload(spool.replay())).result()

            return str(connection.retry(attempt).id)
        except BaseException:
            # First, as the server would keep a part of the samples if their stream just ended.
            connection.close()
            raise
        finally:
            spool.close()


@contextmanager
def connected(recordings: Sequence[Any], options: Mapping[str, Any]) -> Iterator[Connection]:
    """To the server that holds the dataset, if the recording is one."""
    datasets = [data for data in recordings if isinstance(data, Dataset)]
    if datasets and len(recordings) > 1:
        raise InputError("a dataset must be the only recording; upload the runs together")
    home = datasets[0] if datasets else Dataset("")
    # The dataset's token is not for another server.
    known = home._options if options.get("server") in (None, home._options.get("server")) else {}
    with Connection({**known, **options}, home._private) as connection:
        yield connection


@contextmanager
def stored(
    connection: Connection, recordings: Sequence[Any], options: Mapping[str, Any], keep: bool
) -> Iterator[str]:
    """The id of the recordings' dataset. An upload that was made for nothing is taken away."""
    if recordings and isinstance(recordings[0], Dataset):
        yield recordings[0].id
        return
    request_id = options.get("request_id")
    dataset = send(connection, upload_messages(recordings, options.get("columns")), request_id)
    try:
        yield dataset
    except InputError:
        keep = False
        raise
    finally:
        # With a request id, the upload may be an earlier call's, and a repeat will want it.
        if not keep and not request_id:
            connection.discard("DeleteDataset", dataset)
