"""The two ways in which the benchmarks use leastaction: the client, and the HTTP API."""

import http.client
import json
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from bench.suite.processes import RunError, Usage, measure
from support.servers import BIN, Server, clean_environment


@dataclass(frozen=True)
class Fit:
    result: dict
    usage: Usage

    @property
    def seconds(self) -> float:
        """Reading and fitting, inside the server."""
        return self.result["elapsedSeconds"]


def run_client(path: Path, *flags: object) -> tuple[str, Usage]:
    command = [BIN / "leastaction", "fit", "--quiet", path, *flags]
    return measure(command, clean_environment(), timeout=300)


def fit(path: Path, *flags: object) -> Fit:
    """The whole `leastaction fit`, with its private server."""
    output, usage = run_client(path, "--json", *flags)
    return Fit(json.loads(output)["result"], usage)


def verdict(result: dict) -> str:
    return result["verdict"].removeprefix("VERDICT_")


class Api:
    """One kept-alive connection to a server."""

    def __init__(self, server: Server) -> None:
        self._connection = http.client.HTTPConnection(server.http, timeout=300)

    def reconnect(self) -> None:
        """Leaves a connection that the server has accepted and keeps alive."""
        self._connection.close()
        self.call("GET", "/healthz")

    def call(self, method: str, path: str, body: bytes | None = None, kind: str = "") -> bytes:
        self._connection.request(method, path, body, {"Content-Type": kind} if kind else {})
        response = self._connection.getresponse()
        answer = response.read()
        if response.status >= 300:
            raise RunError(f"{method} {path}: {response.status} {answer[:200]!r}")
        return answer

    def upload(self, path: Path) -> str:
        return json.loads(self.call("POST", "/v1/datasets", path.read_bytes(), "text/csv"))["id"]

    def create(self, dataset: str, **options: dict) -> str:
        body = json.dumps({"datasetId": dataset, **options}).encode()
        return json.loads(self.call("POST", "/v1/jobs", body, "application/json"))["id"]

    def events(self, job: str) -> bytes:
        """Returns the job's whole stream, once it has ended."""
        return self.call("GET", f"/v1/jobs/{job}/events")

    def ended(self, job: str) -> dict:
        ended = json.loads(self.events(job).rpartition(b"\ndata: ")[2])["job"]
        if ended["state"] != "STATE_SUCCEEDED":
            raise RunError(f"a job ended in {ended['state']}: {ended.get('error')}")
        return ended

    def result(self, job: str) -> dict:
        return self.ended(job)["result"]

    def warm_fit(self, path: Path, repeats: int, **options: dict) -> tuple[dict, float]:
        """A result, and the median time in process of repeats after a first job."""
        dataset = self.upload(path)
        results = [self.result(self.create(dataset, **options)) for _ in range(repeats + 1)]
        return results[-1], median(result["elapsedSeconds"] for result in results[1:])
