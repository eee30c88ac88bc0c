"""What the fault and load runs share: calls on both fronts, and the table of checks."""

from __future__ import annotations

import http.client
import json
import os
import sys
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from typing import Any

# gRPC's fork handlers can crash a child process before its exec. It reads this as it is imported.
os.environ["GRPC_ENABLE_FORK_SUPPORT"] = "0"

import grpc

from support.servers import ROOT, Server

sys.path.append(str(ROOT / "proto"))
api, services = grpc.protos_and_services("leastaction/v1/service.proto")
job_api = grpc.protos("leastaction/v1/job.proto")

# Each channel gets a connection of its own, as a separate client would have.
CHANNEL_OPTIONS = [("grpc.use_local_subchannel_pool", 1), ("grpc.enable_http_proxy", 0)]
FINAL_STATES = (job_api.STATE_SUCCEEDED, job_api.STATE_FAILED, job_api.STATE_CANCELLED)


class RefusedError(Exception):
    """An HTTP answer other than 200."""

    def __init__(self, response: http.client.HTTPResponse) -> None:
        super().__init__(f"HTTP {response.status}: {response.read().decode().strip()}")
        self.status = response.status


def connect(server: Server) -> grpc.Channel:
    return grpc.insecure_channel(server.grpc, CHANNEL_OPTIONS)


def call(server: Server, verb: str, path: str, body: bytes | None = None) -> Any:
    """Makes an HTTP call, and returns its JSON."""
    with closing(http.client.HTTPConnection(server.http, timeout=60)) as connection:
        connection.request(verb, path, body)
        response = connection.getresponse()
        if response.status != 200:
            raise RefusedError(response)
        return json.load(response)


def sse_events(server: Server, job_id: str, after: int = 0) -> Iterator[tuple[int, bytes]]:
    """Yields the number and the JSON of each event, until the server ends the stream."""
    with closing(http.client.HTTPConnection(server.http, timeout=60)) as connection:
        connection.request(
            "GET", f"/v1/jobs/{job_id}/events", headers={"Last-Event-ID": str(after)}
        )
        response = connection.getresponse()
        if response.status != 200:
            raise RefusedError(response)
        fields: dict[bytes, bytes] = {}
        for line in response:
            # As in a browser, only a blank line completes an event.
            if line != b"\n":
                name, _, fields[name] = line.partition(b": ")
            elif b"data" in fields:
                yield int(fields.pop(b"id")), fields.pop(b"data")


def grpc_events(server: Server, job_id: str, after: int = 0) -> Iterator[Any]:
    """Yields each JobEvent, until the server ends the stream."""
    with connect(server) as channel:
        request = api.WatchJobRequest(id=job_id, after_sequence=after)
        yield from services.LeastActionServiceStub(channel).WatchJob(request, timeout=60)


@dataclass(frozen=True)
class Figure:
    """A measured value, and the goal that it is held to, if any."""

    name: str
    value: object
    goal: str = ""
    met: bool = True

    @classmethod
    def exactly(cls, name: str, value: int, goal: int) -> Figure:
        return cls(name, value, str(goal), value == goal)


def print_table(runs: dict[str, list[Figure]]) -> int:
    """Prints Markdown with a column for each run, and returns the exit code."""
    print("| | " + " | ".join(runs) + " | goal |\n| --- |" + " ---: |" * len(runs) + " --- |")
    for row in zip(*runs.values(), strict=True):
        cells = [f"{figure.value}" + ("" if figure.met else " **missed**") for figure in row]
        print(f"| {row[0].name} | {' | '.join(cells)} | {row[0].goal} |")
    return 0 if all(figure.met for figures in runs.values() for figure in figures) else 1
