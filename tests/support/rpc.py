"""The gRPC API as a Python user gets it, from the .proto files."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import grpc
from google.protobuf import message_factory

from support.servers import ROOT
from support.waiting import PATIENCE

sys.path.append(str(ROOT / "proto"))
messages, services = grpc.protos_and_services("leastaction/v1/service.proto")
jobs = grpc.protos("leastaction/v1/job.proto")
models = grpc.protos("leastaction/v1/model.proto")
SERVICE = messages.DESCRIPTOR.services_by_name["LeastActionService"]
Part = messages.UploadDatasetRequest


class Rpc:
    """`rpc.GetJob(id=...)` builds the method's request from the keywords, and calls it."""

    def __init__(self, address: str, token: str = "", options: tuple = ()) -> None:
        # A connection of its own, which comes back soon after a restart.
        settings = {
            "grpc.enable_http_proxy": 0,
            "grpc.use_local_subchannel_pool": 1,
            "grpc.max_reconnect_backoff_ms": 200,
        }
        self.channel = grpc.insecure_channel(address, [*settings.items(), *options])
        self.stub = services.LeastActionServiceStub(self.channel)
        self._call = {"timeout": PATIENCE}
        if token:
            self._call["metadata"] = [("authorization", f"Bearer {token}")]

    def __getattr__(self, method: str) -> Callable[..., Any]:
        request = getattr(messages, SERVICE.methods_by_name[method].input_type.name)
        return lambda **fields: getattr(self.stub, method)(request(**fields), **self._call)

    def send(self, *parts: Any) -> Any:
        return self.stub.UploadDataset(iter(parts), **self._call)

    def raw(self, method: str, *payloads: bytes, compression: Any = None) -> Any:
        """Sends any bytes as the call's messages, and returns its one response. Another service's
        method is given by its whole path, and answers in bytes."""
        parse = None
        if not method.startswith("/"):
            response = SERVICE.methods_by_name[method].output_type
            parse = message_factory.GetMessageClass(response).FromString
            method = f"/{SERVICE.full_name}/{method}"
        call = self.channel.stream_unary(method, None, parse)
        return call(iter(payloads), compression=compression, **self._call)

    def upload(self, path: Path, request_id: str = "") -> str:
        start = Part(request_id=request_id, file={"name": path.name})
        return self.send(start, Part(chunk=path.read_bytes())).id

    def finish(self, job_id: str) -> Any:
        """Waits for the job's end, and returns it."""
        return list(self.WatchJob(id=job_id))[-1].job


def field(number: int, content: bytes) -> bytes:
    """A string or a message on the wire, which need not be a valid one."""
    size, length = len(content), bytearray()
    while size > 127:
        length.append(size & 127 | 128)
        size >>= 7
    return bytes([number << 3 | 2, *length, size]) + content


@contextmanager
def refused(code: str, *words: str) -> Iterator[None]:
    """Expects a call to fail with this status, and a message that holds all the words."""
    try:
        yield
    except grpc.RpcError as error:
        if error.code().name != code or not all(word in error.details() for word in words):
            raise
    else:
        raise AssertionError(f"the call succeeded, where {code} was expected")
