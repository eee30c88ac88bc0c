"""Requests that are small on the wire, or within the limits, but could cost much memory."""

from __future__ import annotations

import zlib
from collections.abc import Iterator

import grpc
import numpy as np

from support.rpc import Rpc, field
from support.servers import Server
from support.web import JSON, Web

MIB = 1 << 20
GZIP = {"Content-Encoding": "gzip"}
HEALTH = "/grpc.health.v1.Health/Check"
REFLECTION = "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"


def springs(coordinates: int, rows: int, seconds: float = 1) -> dict:
    """A request to forecast separate springs, of which number k moves as cos(k t), from k = 1."""
    numbers = range(1, coordinates + 1)
    model = {
        "coordinates": [{"name": f"x{k}"} for k in numbers],
        "lagrangian": " + ".join(f"x{k}_dot**2 - {k * k}*x{k}**2" for k in numbers),
    }
    return {
        "source": {"model": model},
        "positions": [1] * coordinates,
        "duration_seconds": seconds,
        "step_seconds": seconds / (rows - 1),
    }


def gzipped(piece: bytes, times: int, start: bytes = b"") -> bytes:
    packer = zlib.compressobj(wbits=31)
    parts = [packer.compress(start), *(packer.compress(piece) for _ in range(times))]
    return b"".join(parts) + packer.flush()


# Each of the following makes one request, and returns its status.
def long_forecast(server: Server, coordinates: int, rows: int) -> int:
    with Web(server.http).open("POST", "/v1/predict", springs(coordinates, rows)) as response:
        commas = sum(piece.count(b",") for piece in iter(lambda: response.read(MIB), b""))
        assert response.status != 200 or commas >= (2 * coordinates + 1) * rows, "it ended early"
        return response.status


def open_brackets(server: Server) -> int:
    body = b'{"positions":' + b"[" * 4_000_000
    return Web(server.http).call("POST", "/v1/predict", body, JSON).status


def empty_objects(server: Server) -> int:
    body = b'{"source":{"model":{"terms":[' + b"{}," * 1_300_000 + b"{}]}}}"
    return Web(server.http).call("POST", "/v1/predict", body, JSON).status


def brackets_in_a_model_file(server: Server) -> int:
    body = {"source": {"modelFile": '{"model":' + "[" * 4_000_000}}
    return Web(server.http).call("POST", "/v1/export", body).status


def inflating_json(server: Server, mib: int) -> int:
    body = gzipped(b" " * MIB, mib, b"{")
    return Web(server.http).call("POST", "/v1/predict", body, JSON | GZIP).status


def _status(server: Server, method: str, message: bytes, compression: object = None) -> str:
    rpc = Rpc(server.grpc)
    with rpc.channel:
        try:
            rpc.raw(method, message, compression=compression)
        except grpc.RpcError as error:
            return error.code().name
    return "OK"


def inflating_message(server: Server, mib: int, method: str = "UploadDataset") -> str:
    return _status(server, method, field(3, bytes(mib * MIB)), grpc.Compression.Gzip)


def empty_messages(server: Server) -> str:
    """Two million coordinates, of two bytes each."""
    return _status(server, "Predict", field(1, field(2, field(1, b"") * 2_000_000)))


def unknown_fields(server: Server, mib: int, method: str = "GetJob") -> str:
    """A parser keeps the fields that it does not know, and these have two bytes each."""
    return _status(server, method, field(15, b"") * (mib * MIB // 2))


def long_line(server: Server, mib: int) -> int:
    """Uploads 200 good rows and then one line of that size, and has them read."""

    def body() -> Iterator[bytes]:
        yield b"t,x\n" + b"".join(b"%g,%g\n" % (t, np.cos(t)) for t in np.arange(200) / 10)
        yield from [b"1," * (MIB // 2)] * mib

    web = Web(server.http)
    path = f"/v1/datasets/{web.post('/v1/datasets', body())['id']}"
    status = web.call("POST", f"{path}/inspect", {}).status
    web.call("DELETE", path).ok()
    return status
