"""A simulated instrument that streams its samples over gRPC and prints the law behind them.

    pip install grpcio grpcio-tools
    python examples/instrument.py 127.0.0.1:50051

It outlasts a lost connection or a restart of the server: each request carries a request_id, so a
repeat creates nothing twice, and the watch resumes after the last event seen.
"""

import argparse
import math
import os
import random
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import grpc

sys.path.append(str(Path(__file__).resolve().parents[1] / "proto"))
api, services = grpc.protos_and_services("leastaction/v1/service.proto")
job_types = grpc.protos("leastaction/v1/job.proto")
model_types = grpc.protos("leastaction/v1/model.proto")

COLUMNS = ["t (ms)", "x (m)"]
ROWS_PER_MESSAGE = 100
ATTEMPTS = 12
CALL_SECONDS = 60
PASSING_FAULTS = {
    grpc.StatusCode.UNAVAILABLE,
    grpc.StatusCode.DEADLINE_EXCEEDED,
    grpc.StatusCode.RESOURCE_EXHAUSTED,
    grpc.StatusCode.CANCELLED,  # The server drops a stream that has stalled.
}
T = TypeVar("T")
Row = tuple[float, float]


def measure() -> list[Row]:
    """Stands in for a sensor on a spring with L = x_dot**2/2 - 2*x**2 and R = 0.05*x_dot**2."""
    noise = random.Random(0)
    frequency = math.sqrt(4 - 0.05**2)
    return [
        (1000 * t, math.exp(-0.05 * t) * math.cos(frequency * t) + noise.gauss(0, 0.001))
        for t in (i / 50 for i in range(1000))
    ]


def retry(call: Callable[[], T]) -> T:
    """Repeats a call that failed for a passing reason, with growing pauses."""
    for attempt in range(ATTEMPTS - 1):
        try:
            return call()
        except grpc.RpcError as error:
            if error.code() not in PASSING_FAULTS:
                raise
            print(f"retrying after {error.code().name}", file=sys.stderr)
            time.sleep(min(0.2 * 2**attempt, 20) * random.uniform(0.5, 1))
    return call()


def upload_messages(rows: list[Row], request_id: str) -> Iterator[Any]:
    yield api.UploadDatasetRequest(
        request_id=request_id, file=api.FileStart(name="spring", columns=COLUMNS)
    )
    for first in range(0, len(rows), ROWS_PER_MESSAGE):
        values = [value for row in rows[first : first + ROWS_PER_MESSAGE] for value in row]
        yield api.UploadDatasetRequest(samples=api.Samples(values=values))


def fit(stub: Any, rows: list[Row], metadata: list[tuple[str, str]]) -> Any:
    """Returns the finished Job."""
    request_id = str(uuid.uuid4())
    options = {"metadata": metadata, "timeout": CALL_SECONDS}
    dataset = retry(lambda: stub.UploadDataset(upload_messages(rows, request_id), **options))
    request = api.CreateJobRequest(dataset_id=dataset.id, request_id=request_id)
    job_id = retry(lambda: stub.CreateJob(request, **options)).id
    watch = api.WatchJobRequest(id=job_id)

    def follow() -> None:
        for event in stub.WatchJob(watch, metadata=metadata):
            watch.after_sequence = event.sequence
            print(f"event {event.sequence}: {job_types.State.Name(event.state)}", file=sys.stderr)

    retry(follow)
    return retry(lambda: stub.GetJob(api.GetJobRequest(id=job_id), **options))


def main() -> None:
    parser = argparse.ArgumentParser(description="Streams a simulated spring to a server.")
    parser.add_argument("server", help="HOST:PORT; a token is taken from LEASTACTION_TOKEN")
    parser.add_argument("--tls-ca", type=Path, help="use TLS, with this authority")
    arguments = parser.parse_args()
    token = os.environ.get("LEASTACTION_TOKEN")
    if arguments.tls_ca:
        credentials = grpc.ssl_channel_credentials(arguments.tls_ca.read_bytes())
        channel = grpc.secure_channel(arguments.server, credentials)
    else:
        channel = grpc.insecure_channel(arguments.server)
    with channel:
        metadata = [("authorization", f"Bearer {token}")] if token else []
        try:
            job = fit(services.LeastActionServiceStub(channel), measure(), metadata)
        except grpc.RpcError as error:
            sys.exit(f"{error.code().name}: {error.details()}")
    if job.state != job_types.STATE_SUCCEEDED:
        sys.exit(f"{job_types.State.Name(job.state)} {job.error.message}")
    print(model_types.Verdict.Name(job.result.verdict))
    print("L =", job.result.model.lagrangian)
    print("R =", job.result.model.dissipation)


if __name__ == "__main__":
    main()
