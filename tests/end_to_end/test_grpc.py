"""The gRPC API, on both stores."""

import json
import math
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc

from support.cli import background
from support.rpc import SERVICE, Part, Rpc, jobs, models, refused
from support.waiting import PATIENCE, until
from support.web import DATA, Web

LONG = {"search": "SEARCH_GENETIC", "as_published": True, "threads": 1}
# More than the server holds in memory, so that a part of it is in the store.
MEGABYTES = [Part(chunk=b"1,2\n" * (1 << 18))] * 3


@pytest.fixture
def own(start, store):
    return start("--workers", 1, "--max-queue", 2, store=store)


@pytest.fixture
def api(own):
    return Rpc(own.grpc)


@pytest.fixture
def arms(api):
    return api.upload(DATA / "double_pendulum.csv")


def await_event(api, job_id, wanted):
    stream = api.WatchJob(id=job_id)
    event = next(event for event in stream if wanted(event))
    stream.cancel()
    return event


def test_samples_with_units_and_a_gap_give_the_law(api, swing):
    rows = np.loadtxt(swing, delimiter=",", skiprows=1) * [1000, 180 / math.pi]
    rows[77, 1] = math.nan
    batches = [Part(samples={"values": batch.ravel()}) for batch in np.split(rows, 8)]
    dataset = api.send(Part(file={"name": "rig", "columns": ["t (ms)", "a (deg)"]}), *batches)
    assert dataset.files[0].size_bytes == 8 * rows.size
    assert api.GetDataset(id=dataset.id) == dataset
    result = api.finish(api.CreateJob(dataset_id=dataset.id).id).result
    terms = {term.shape.text: term.coefficient for term in result.model.terms}
    assert terms["cos(a)"] == pytest.approx(9, rel=1e-3)


def test_files_come_back_whole_however_they_were_cut(api):
    rows = 90_000
    text = "t,x\n" + "".join(f"{i / 100:.2f},{math.sin(i / 50):.6f}\n" for i in range(rows))
    chunks = [Part(chunk=text[at : at + 70_001].encode()) for at in range(0, len(text), 70_001)]
    dataset = api.send(Part(file={"name": "a"}), *chunks, Part(file={"name": "b"}), *chunks)
    reading = api.InspectDataset(id=dataset.id).reading
    assert [(file.name, file.row_count) for file in reading.files] == [("a", rows), ("b", rows)]


@pytest.mark.parametrize(
    ("parts", "word"),
    [
        ([], "empty"),
        ([Part(samples={"values": [1]})], "columns"),
        ([Part(file={"columns": ["t", "x"]}), Part(samples={"values": [1, 2, 3]})], "whole rows"),
        ([Part(file={"columns": ["t", "x"]}), Part(chunk=b"1,2")], "samples"),
        ([Part(request_id="x" * 129, chunk=b"1")], "request_id"),
    ],
)
def test_a_malformed_upload_is_refused(parts, word, rpc):
    with refused("INVALID_ARGUMENT", word):
        rpc.send(*parts)


def test_a_cancelled_upload_stores_nothing(api, store):
    over = threading.Event()

    def parts():
        yield from MEGABYTES
        over.wait(PATIENCE)

    # The server sees the end of the stream and the cancellation in either order.
    for _ in range(5):
        over.clear()
        call = api.stub.UploadDataset.future(parts())
        until(lambda: store.count("chunks") == 2, "the server waits for more")
        assert not api.ListDatasets().datasets
        call.cancel()
        over.set()
        until(lambda: not store.count("datasets") or api.ListDatasets().datasets, "it has ended")
        assert store.count("datasets") == store.count("chunks") == 0


def test_an_upload_whose_client_dies_stores_nothing(own, api, store):
    with background("upload", "-", "--server", own.grpc, stdin=subprocess.PIPE) as uploader:
        uploader.stdin.write("1,2\n" * (3 << 18))
        uploader.stdin.flush()
        until(lambda: store.count("chunks") == 2, "the server waits for more")
    until(lambda: not store.count("datasets") or api.ListDatasets().datasets, "it has ended")
    assert store.count("datasets") == store.count("chunks") == 0


def test_a_watcher_joins_late_or_resumes_and_sees_the_same_events(api, swing):
    job = api.CreateJob(dataset_id=api.upload(swing))
    live = list(api.WatchJob(id=job.id))
    assert [event.sequence for event in live] == list(range(1, len(live) + 1))
    assert live[0].state == jobs.STATE_QUEUED and live[-1].job == api.GetJob(id=job.id)
    progress = [event.progress for event in live[1:-1]]
    fractions = [step.fraction for step in progress]
    assert fractions == sorted(fractions) and 0 <= fractions[0] < fractions[-1] <= 1
    assert jobs.STAGE_SEARCHING in {step.stage for step in progress}
    assert "cos(theta)" in progress[-1].best.lagrangian
    for seen in range(len(live) + 1):
        assert list(api.WatchJob(id=job.id, after_sequence=seen)) == live[seen:]


def test_pages_are_newest_first_and_steady_while_items_are_added(api, swing):
    def add():
        dataset = api.upload(swing)
        return dataset, api.finish(api.CreateJob(dataset_id=dataset).id).id

    made = [add() for _ in range(4)]
    for column, (method, kind) in enumerate(
        [(api.ListDatasets, "datasets"), (api.ListJobs, "jobs")]
    ):
        expected = [ids[column] for ids in reversed(made)]
        first = method(page_size=3)
        made.append(add())
        second = method(page_size=3, page_token=first.next_page_token)
        assert [item.id for page in (first, second) for item in getattr(page, kind)] == expected
        assert not second.next_page_token
        with refused("INVALID_ARGUMENT", "page_token"):
            method(page_token="nonsense")
        with refused("INVALID_ARGUMENT", "page_size"):
            method(page_size=-1)


def test_a_request_id_creates_nothing_twice_even_at_once(api, store, swing):
    with ThreadPoolExecutor(8) as pool:
        [dataset] = set(pool.map(lambda _: api.upload(swing, "once"), range(8)))
        request = {"dataset_id": dataset, "request_id": "once"}
        [job_id] = set(pool.map(lambda _: api.CreateJob(**request).id, range(8)))
    assert api.finish(job_id) == api.CreateJob(**request)
    assert api.send(Part(request_id="once"), *MEGABYTES).id == dataset
    assert [store.count(table) for table in ("datasets", "chunks", "jobs")] == [1, 1, 1]


def test_a_full_queue_refuses_until_there_is_room(api, arms):
    request = {"dataset_id": arms, "fit_options": LONG}
    running = api.CreateJob(**request)
    await_event(api, running.id, lambda event: event.state == jobs.STATE_RUNNING)
    waiting = [api.CreateJob(**request, request_id=name).id for name in "ab"]
    with refused("RESOURCE_EXHAUSTED", "--max-queue"):
        api.CreateJob(**request)
    assert api.CreateJob(**request, request_id="a").id == waiting[0]
    assert [job.id for job in api.ListJobs(state="STATE_QUEUED").jobs] == waiting[::-1]
    cancelled = api.CancelJob(id=waiting[0])
    assert cancelled.state == jobs.STATE_CANCELLED and not cancelled.HasField("result")
    with refused("FAILED_PRECONDITION", "no model"):
        api.ExportModel(source={"job_id": waiting[0]})
    assert api.CreateJob(**request).state == jobs.STATE_QUEUED


def test_a_cancelled_job_keeps_its_best_model_and_can_then_be_deleted(api, arms, store):
    job_id = api.CreateJob(dataset_id=arms, fit_options=LONG).id
    await_event(api, job_id, lambda event: event.progress.HasField("best"))
    assert "theta1" in api.ExportModel(source={"job_id": job_id}).text
    with refused("FAILED_PRECONDITION"):
        api.DeleteJob(id=job_id)
    with refused("FAILED_PRECONDITION", job_id):
        api.DeleteDataset(id=arms)
    assert api.CancelJob(id=job_id).cancel_requested
    job = api.finish(job_id)
    assert job.state == jobs.STATE_CANCELLED and "theta1" in job.result.model.lagrangian
    assert job.result.stop_reason == models.STOP_REASON_CANCELLED
    assert api.CancelJob(id=job_id) == job
    api.DeleteDataset(id=arms)
    assert api.GetJob(id=job_id) == job
    api.DeleteJob(id=job_id)
    assert not any(store.count(table) for table in ("jobs", "events", "results", "chunks"))


def test_a_time_limit_ends_a_job_with_its_best_model(rpc):
    dataset = rpc.upload(DATA / "double_pendulum.csv")
    # A slow build needs longer to reach its first model.
    for seconds in (1, 4, 16):
        options = LONG | {"time_limit_seconds": seconds}
        job = rpc.finish(rpc.CreateJob(dataset_id=dataset, fit_options=options).id)
        assert job.state == jobs.STATE_SUCCEEDED
        assert job.result.stop_reason == models.STOP_REASON_TIME_LIMIT
        if any(event.progress.HasField("best") for event in rpc.WatchJob(id=job.id)):
            break
    assert "theta1" in job.result.model.lagrangian


def test_unknown_ids_are_not_found(api):
    methods = "GetDataset DeleteDataset InspectDataset GetJob CancelJob DeleteJob WatchJob"
    for method in methods.split():
        for unknown in ("0123456789abcdef", "it's\0"):
            with refused("NOT_FOUND"):
                list(getattr(api, method)(id=unknown))
    with refused("NOT_FOUND"):
        api.CreateJob(dataset_id="0123456789abcdef")
    with refused("INVALID_ARGUMENT", "missing"):
        api.CreateJob()


@pytest.mark.parametrize("service", ["", SERVICE.full_name])
def test_health(service, rpc):
    reply = health_pb2_grpc.HealthStub(rpc.channel).Check(
        health_pb2.HealthCheckRequest(service=service), timeout=PATIENCE
    )
    assert reply.status == reply.SERVING


def test_grpcurl_lists_and_calls_the_service_through_reflection(server, swing_job):
    def grpcurl(*words, request="{}"):
        command = ["grpcurl", "-plaintext", "-d", request, server.grpc, *words]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    assert {SERVICE.full_name, "grpc.health.v1.Health"} <= set(grpcurl("list").split())
    methods = grpcurl("list", SERVICE.full_name).split()
    assert set(methods) == {method.full_name for method in SERVICE.methods}
    request = json.dumps({"id": swing_job["id"]})
    job = json.loads(grpcurl(f"{SERVICE.full_name}/GetJob", request=request))
    assert job["result"]["model"]["lagrangian"] == swing_job["result"]["model"]["lagrangian"]
    assert "STATE_SUCCEEDED" in grpcurl(f"{SERVICE.full_name}/WatchJob", request=request)


def test_the_service_listens_on_a_unix_socket(start, tmp_path_factory, swing):
    server = start()
    server.stop()
    server.grpc = f"unix:{tmp_path_factory.mktemp('s')}/socket"
    server.start()
    assert [Rpc(server.grpc).upload(swing)] == Web(server.http).ids("datasets")
