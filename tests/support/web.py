"""The HTTP API, with no redirects, retries or proxies between the test and the server."""

from __future__ import annotations

import json
import socket
import ssl
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from email.message import Message
from http.client import HTTPConnection, HTTPResponse, HTTPSConnection
from pathlib import Path
from typing import Any

from support.servers import ROOT, Server
from support.waiting import PATIENCE, until

DATA = ROOT / "examples" / "data"
FINAL_STATES = ("STATE_SUCCEEDED", "STATE_FAILED", "STATE_CANCELLED")
# These options keep a worker busy on double_pendulum.csv until the job is stopped.
LONG_QUERY = "search=genetic&as_published&threads=1"
JSON = {"Content-Type": "application/json"}


@dataclass
class Reply:
    status: int
    headers: Message
    body: bytes

    @classmethod
    def of(cls, response: HTTPResponse) -> Reply:
        return cls(response.status, response.headers, response.read())

    def ok(self) -> Any:
        """The JSON of a success."""
        assert self.status == 200, self.body
        assert self.headers.get_content_type() == "application/json"
        return json.loads(self.body)

    def error(self, status: int, code: str) -> str:
        """The message of an error, which must have this HTTP status and canonical code."""
        assert self.status == status, (self.status, self.body[:500])
        assert self.headers.get_content_type() == "application/json"
        error = json.loads(self.body)["error"]
        assert (error["code"], error["status"]) == (status, code), error
        return error["message"]


class Web:
    def __init__(
        self, address: str, token: str = "", tls: ssl.SSLContext | None = None, prefix: str = ""
    ) -> None:
        self._address, self._tls, self._prefix = address, tls, prefix
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}

    @contextmanager
    def open(
        self, method: str, path: str, body: Any = None, headers: dict | None = None
    ) -> Iterator[HTTPResponse]:
        """A dict is sent as JSON, and an iterator in chunks."""
        headers = self._headers | (headers or {})
        if isinstance(body, dict):
            body, headers = json.dumps(body), JSON | headers
        connection = (
            HTTPSConnection(self._address, timeout=PATIENCE, context=self._tls)
            if self._tls
            else HTTPConnection(self._address, timeout=PATIENCE)
        )
        with closing(connection):
            connection.request(method, self._prefix + path, body, headers)
            with connection.getresponse() as response:
                yield response

    def call(self, method: str, path: str, body: Any = None, headers: dict | None = None) -> Reply:
        with self.open(method, path, body, headers) as response:
            return Reply.of(response)

    def get(self, path: str) -> Any:
        return self.call("GET", path).ok()

    def post(self, path: str, body: Any = None) -> Any:
        return self.call("POST", path, body).ok()

    def ids(self, kind: str) -> list[str]:
        """Those of the "jobs" or the "datasets", newest first."""
        return [item["id"] for item in self.get(f"/v1/{kind}?page_size=500").get(kind, [])]

    def job(self, job_id: str) -> dict:
        return self.get(f"/v1/jobs/{job_id}")

    def fit(self, path: Path, query: str = "") -> str:
        return self.post(f"/v1/fit?{query}", path.read_bytes())["id"]

    def fit_long(self, query: str = "") -> str:
        return self.fit(DATA / "double_pendulum.csv", f"{LONG_QUERY}&{query}")

    def reach(self, job_id: str, state: str) -> None:
        until(lambda: self.job(job_id)["state"] == state, f"the job is in {state}")

    def await_model(self, job_id: str) -> None:
        until(lambda: "best" in self.job(job_id).get("progress", {}), "the job has a model")

    def events(self, job_id: str, query: str = "", headers: dict | None = None) -> Iterator[dict]:
        with self.open("GET", f"/v1/jobs/{job_id}/events?{query}", None, headers) as response:
            assert response.status == 200, response.read()
            assert response.headers.get_content_type() == "text/event-stream"
            fields = {}
            for line in response:
                name, _, value = line.decode().rstrip("\n").partition(": ")
                fields[name] = value
                if line == b"\n" and "data" in fields:
                    event = json.loads(fields.pop("data"))
                    assert fields.pop("id") == event["sequence"]
                    yield event

    def finish(self, job_id: str) -> dict:
        """Waits for the job's end, and returns it."""
        return whole_history(list(self.events(job_id)))

    def cancel(self, job_id: str) -> dict:
        self.post(f"/v1/jobs/{job_id}/cancel")
        return self.finish(job_id)


def whole_history(events: list[dict]) -> dict:
    """Checks that no event is missing or doubled and only the last is final. Returns its job."""
    assert [int(event["sequence"]) for event in events] == list(range(1, len(events) + 1))
    assert [event for event in events if event["state"] in FINAL_STATES] == events[-1:]
    return events[-1]["job"]


def connect(address: str) -> socket.socket:
    host, port = address.rsplit(":", 1)
    return socket.create_connection((host.strip("[]"), int(port)), PATIENCE)


def read_reply(connection: socket.socket) -> Reply:
    with HTTPResponse(connection) as response:
        response.begin()
        return Reply.of(response)


def exchange(address: str, request: bytes) -> Reply:
    """Sends these very bytes on a new connection."""
    with connect(address) as connection:
        connection.sendall(request)
        return read_reply(connection)


def ready(server: Server) -> bool:
    return Web(server.metrics).call("GET", "/readyz").status == 200


def metrics(server: Server) -> dict[str, float]:
    """Each sample by its name and labels, without the common prefix."""
    lines = Web(server.metrics).call("GET", "/metrics").body.decode().splitlines()
    samples = (line.rsplit(" ", 1) for line in lines if not line.startswith("#"))
    return {name.removeprefix("leastaction_"): float(value) for name, value in samples}
