"""Draws one malformed or extreme request from a seed, by spoiling a good one, and sends it."""

from __future__ import annotations

import copy
import gzip
import json
import re
import socket
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from random import Random
from typing import Any
from urllib.parse import urlencode

from google.protobuf import json_format

from bench.traffic import api, grpc, job_api
from support.extremes import springs
from support.rpc import Part, Rpc
from support.servers import Server
from support.web import connect

NUMBERS = [0, -1, 1, 0.5, 13, 2**31, -(2**63), 2**64, 1e-320, 1e-9, 1e308, "NaN", "-Infinity"]
TEXTS = [
    "",
    " ",
    "t",
    "theta",
    "x1",
    "\0",
    "é\n",
    "%s{}",
    "../..",
    "1/0",
    "x1**1e308",
    "a" * 70_000,
]
TEXTS += ["exp(" * 30 + "x1" + ")" * 30, "x1+" * 3000 + "x1", "x1_dot**2/x1", "theta=1e308"]
SHAPES = [None, [], {}, [None], [[]], [0] * 50_000, [""] * 50_000, [{}] * 50_000]
SPLICES = [b"\0", b"\xff\xff\xff\xff\x0f", b"\r\n", b'"', b"[" * 70, b",", b"-", b"1e999", b"null"]
MODEL_FILE = {"format": "leastaction-model", "version": 1, **springs(2, 2)["source"]}
READ_OPTIONS = {"time": "t", "coordinates": ["theta"], "window": {"from_seconds": 0.1}}
FIT_OPTIONS = {"search": "SEARCH_SPARSE", "seed": 1, "extra_terms": ["theta**4"], "threads": 1}
OPTION_NAMES = [
    name
    for message in ("read_options", "fit_options")
    for name in api.CreateJobRequest.DESCRIPTOR.fields_by_name[message].message_type.fields_by_name
]


def spoil_bytes(dice: Random, good: bytes) -> bytes:
    spoilt = bytearray(good)
    for _ in range(dice.randint(1, 3)):
        at = dice.randint(0, len(spoilt))
        end = at + dice.choice([1, 1, 4, 40])
        repeated = spoilt[at:end] * dice.choice([2, 100, 20_000])
        spoilt[at:end] = dice.choice(
            [b"", dice.randbytes(end - at), repeated, dice.choice(SPLICES)]
        )
    return bytes(spoilt[: dice.randint(0, len(spoilt))] if dice.random() < 0.15 else spoilt)


def _places(value: Any) -> Iterator[tuple[Any, Any]]:
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from _places(value[key])


def spoil_fields(dice: Random, good: dict) -> dict:
    """Mostly keeps a field's type, so that the request gets past the parser."""
    spoilt = copy.deepcopy(good)
    for parent, key in dice.choices(list(_places(spoilt)), k=dice.choice([1, 1, 2])):
        alike = {str: TEXTS, int: NUMBERS, float: NUMBERS}.get(type(parent[key]), SHAPES)
        parent[key] = dice.choice(alike if dice.random() < 0.8 else NUMBERS + TEXTS + SHAPES)
    return spoilt


def post(path: str, body: bytes, *headers: str) -> bytes:
    lines = [f"POST /v1/{path} HTTP/1.1", "Host: localhost", f"Content-Length: {len(body)}"]
    return "\r\n".join([*lines, *headers, "", ""]).encode() + body


@dataclass
class Sender:
    """Each kind of request returns its outcome: a status, or "closed" for a hang-up."""

    server: Server
    recording: bytes
    job: dict  # One that has ended, on that recording.
    packed: list[bytes]  # Files that are not text.

    def send(self, dice: Random) -> tuple[str, str]:
        """Returns the front and the outcome."""
        if dice.random() < 0.5:
            kinds = [self._wire, self._json, self._file] * 2 + [self._json, self._query, self._gzip]
            return "HTTP", self._by_http(dice.choice(kinds)(dice))
        return "gRPC", self._by_grpc(dice, *dice.choice([self._message] * 2 + [self._stream])(dice))

    def _good_call(self, dice: Random) -> tuple[str, str, dict]:
        """A method, its route and a request."""
        dataset, source = self.job["datasetId"], {"job_id": self.job["id"], "front_size": 0}
        reading = {"dataset_id": dataset, "read_options": READ_OPTIONS}
        model_file = json.dumps(spoil_fields(dice, MODEL_FILE))
        forces = {"force_times": [0, 1], "forces": [{"coordinate": "x1", "values": [0, 1]}]}
        pushed = springs(1, 50) | forces
        pushed["source"]["model"]["coordinates"][0]["force"] = "F"
        calls = [
            ("Predict", "predict", springs(2, 50)),
            ("Predict", "predict", pushed),
            ("ExportModel", "export", {"source": source, "format": dice.randrange(6)}),
            ("ExportModel", "export", {"source": {"model_file": model_file}, "format": 4}),
            ("ScoreModel", "score", {"source": source, **reading}),
            ("CreateJob", "jobs", {"fit_options": FIT_OPTIONS, **reading}),
            ("InspectDataset", f"datasets/{dataset}/inspect", {"read_options": READ_OPTIONS}),
        ]
        return dice.choice(calls)

    def _wire(self, dice: Random) -> bytes:
        chunked = b"POST /v1/datasets HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n"
        form = b'--a\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n1\r\n--a--'
        events = f"GET /v1/jobs/{self.job['id']}/events HTTP/1.1\r\nLast-Event-ID: 1\r\n\r\n"
        requests = [
            b"GET /v1/jobs?page_size=2&page_token=9&state=3 HTTP/1.0\r\n\r\n",
            b"GET http://localhost/jobs/1/2?a=%20 HTTP/1.1\r\nOrigin: http://localhost\r\n\r\n",
            events.encode(),
            chunked + b"4;a=b\r\n1,2\n\r\n0\r\nA: b\r\n\r\n",
            post("datasets", form, "Content-Type: multipart/form-data; boundary=a"),
            post("datasets?name=a", b"1,2\n", "Expect: 100-continue"),
        ]
        return spoil_bytes(dice, dice.choice(requests))

    def _json(self, dice: Random) -> bytes:
        _, route, request = self._good_call(dice)
        if dice.random() < 0.2:
            messages = [{"file": {"columns": ["t", "x"]}}, {"samples": {"values": [0, 1, 1, None]}}]
            route, request = "fit", {"messages": messages}
        body = json.dumps(spoil_fields(dice, request)).encode()
        if dice.random() < 0.3:
            body = spoil_bytes(dice, json.dumps(request).encode())
        return post(route, body, "Content-Type: application/json")

    def _query(self, dice: Random) -> bytes:
        query = {
            name: dice.choice(NUMBERS + TEXTS)
            for name in dice.sample(OPTION_NAMES, dice.randint(1, 2))
        }
        return post(f"fit?{urlencode(query)}", self.recording)

    def _file(self, dice: Random) -> bytes:
        return post("fit", spoil_bytes(dice, dice.choice([self.recording] * 3 + self.packed)))

    def _gzip(self, dice: Random) -> bytes:
        body = spoil_bytes(dice, gzip.compress(self.recording, mtime=0))
        return post("fit", body, f"Content-Encoding: {dice.choice(['gzip', 'deflate'])}")

    def _by_http(self, request: bytes) -> str:
        answer = b""
        with connect(self.server.http) as connection:
            # The server may answer and hang up before it has all of a request.
            with suppress(OSError):
                connection.sendall(request)
                connection.shutdown(socket.SHUT_WR)
            with suppress(ConnectionError):
                while piece := connection.recv(1 << 20):
                    answer = answer[:1000] + piece[:1000]
        status = re.search(rb"HTTP/1\.[01] ([2-5]\d\d)", answer)
        return status[1].decode() if status else "closed"

    def _message(self, dice: Random) -> tuple[str, list[bytes]]:
        method, _, request = self._good_call(dice)
        if method == "InspectDataset":
            request = request | {"id": self.job["datasetId"]}
        elif dice.random() < 0.2:
            method, request = dice.choice(
                [
                    (
                        "ListJobs",
                        {"page_size": 2, "page_token": "9", "state": job_api.STATE_QUEUED},
                    ),
                    ("GetJob", {"id": self.job["id"]}),
                    ("CancelJob", {"id": self.job["id"]}),
                ]
            )
        kind = getattr(api, f"{method}Request")
        if dice.random() < 0.7:
            with suppress(json_format.ParseError):
                spoilt = json_format.ParseDict(spoil_fields(dice, request), kind())
                return method, [spoilt.SerializeToString()]
        return method, [
            spoil_bytes(dice, json_format.ParseDict(request, kind()).SerializeToString())
        ]

    def _stream(self, dice: Random) -> tuple[str, list[bytes]]:
        parts = [
            Part(),
            Part(request_id=dice.choice(TEXTS), file={"name": dice.choice(TEXTS)}),
            Part(file={"columns": ["x"] * dice.choice([1, 2, 300])}),
            Part(samples={"values": [float(dice.choice(NUMBERS))] * dice.choice([1, 2, 1000])}),
            Part(chunk=self.recording),
            Part(chunk=bytes(dice.choice([0, 1 << 20, 5 << 20]))),
        ]
        stream = [part.SerializeToString() for part in dice.choices(parts, k=dice.randrange(5))]
        return "UploadDataset", [spoil_bytes(dice, m) if dice.random() < 0.3 else m for m in stream]

    def _by_grpc(self, dice: Random, method: str, messages: list[bytes]) -> str:
        rpc = Rpc(self.server.grpc, options=[("grpc.max_receive_message_length", -1)])
        with rpc.channel:
            try:
                rpc.raw(method, *messages, compression=dice.choice(list(grpc.Compression)))
            except grpc.RpcError as error:
                return error.code().name
        return "OK"
