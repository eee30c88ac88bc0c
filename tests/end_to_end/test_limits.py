"""Each limit with its refusal, stalled clients, and fairness in the queue."""

import os
import threading
from contextlib import ExitStack

import numpy as np
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc

from support.cli import complaint
from support.rpc import Part, Rpc, refused
from support.servers import clean_environment, refusal_to_start
from support.waiting import PATIENCE, until
from support.web import DATA, Web, connect, metrics, read_reply

ARMS = DATA / "double_pendulum.csv"
HEALTH = b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n"


def forecast(lagrangian="x_dot**2 - x**2", rows=2):
    model = {"coordinates": [{"name": "x"}], "lagrangian": lagrangian}
    times = {"durationSeconds": (rows - 1) / 1024, "stepSeconds": 1 / 1024}
    return {"source": {"model": model}, "positions": [1], **times}


def test_upload_size(start, tmp_path):
    server = start("--max-upload-bytes", 1000)
    web, rpc = Web(server.http), Rpc(server.grpc)
    kept = web.post("/v1/datasets", b"1" * 1000)["id"]
    for body in (b"1" * 1001, iter([b"1" * 600] * 2), b"1" * 3_000_000):
        reply = web.call("POST", "/v1/datasets", body)
        assert "--max-upload-bytes" in reply.error(413, "OUT_OF_RANGE")
    with refused("OUT_OF_RANGE", "1000"):
        rpc.send(Part(file={"columns": ["x"]}), Part(samples={"values": [0] * 126}))
    (tmp_path / "part.csv").write_text("1" * 600)
    files = [tmp_path / "part.csv"] * 2
    assert "1000" in complaint(2, "upload", *files, "--server", server.grpc)
    assert web.ids("datasets") == [kept]


@pytest.mark.parametrize(
    ("name", "enough"), [("rows", 400), ("columns", 3), ("coordinates", 2)], ids=lambda x: x
)
def test_the_shape_of_a_dataset(name, enough, start):
    rows = np.loadtxt(ARMS, delimiter=",", skiprows=2)[:400]
    text = "t,a,b\n" + "".join(f"{t},{a},{b}\n" for t, a, b in rows)
    samples = [Part(file={"columns": ["t", "a", "b"]}), Part(samples={"values": rows.ravel()})]
    roomy, tight = (Rpc(start(f"--max-{name}", most).grpc) for most in (enough, enough - 1))
    for parts in ([Part(chunk=text.encode())], samples):
        assert roomy.InspectDataset(id=roomy.send(*parts).id).reading.row_count == 400
        with refused("OUT_OF_RANGE", name, str(enough - 1)):
            tight.CreateJob(dataset_id=tight.send(*parts).id)


def test_a_limit_from_the_environment_reaches_a_private_server(swing):
    environment = clean_environment(LEASTACTION_MAX_ROWS="100")
    assert "100 rows" in complaint(2, "fit", swing, env=environment)


def test_expression_size_and_depth(start, swing):
    web = Web(start("--max-expression-size", 30, "--max-expression-depth", 8).http)
    assert web.post("/v1/predict", forecast())["times"]
    wide = "*".join(f"cos({k}*x)" for k in range(2, 20))
    deep = "cos(" * 9 + "x" + ")" * 9
    for term, words in ((wide, "more than 30"), (deep, "deeper than 8")):
        for reply in (
            web.call("POST", "/v1/predict", forecast(f"x_dot**2 + {term}")),
            web.call("POST", f"/v1/fit?term={term.replace('x', 'theta')}", swing.read_bytes()),
        ):
            assert words in reply.error(400, "OUT_OF_RANGE")


@pytest.mark.parametrize(
    "term",
    ["(" * 100_000 + "x" + ")" * 100_000, "-" * 100_000 + "x", "x**" * 50_000 + "x"],
    ids=["brackets", "signs", "powers"],
)
def test_the_default_limits_keep_the_parser_on_its_stack(term, web):
    reply = web.call("POST", "/v1/predict", forecast(term))
    assert reply.status == 400 and len(reply.body) < 1000


def test_dictionary_size(start):
    server = start("--max-dictionary", 3)
    assert "limit is 3" in complaint(2, "fit", ARMS, "--server", server.grpc)
    [job] = Rpc(server.grpc).ListJobs(state="STATE_FAILED").jobs
    assert "dictionary" in job.error.message


def test_forecast_length(start):
    web = Web(start("--max-forecast-rows", 50).http)
    assert len(web.post("/v1/predict", forecast(rows=50))["times"]) == 50
    for rows in (51, 1e300):
        assert "50" in web.call("POST", "/v1/predict", forecast(rows=rows)).error(
            400, "OUT_OF_RANGE"
        )


def test_a_full_queue_asks_for_a_retry_and_keeps_no_upload(start, swing):
    server = start("--workers", 1, "--max-queue", 1)
    web = Web(server.http)
    web.reach(web.fit_long(), "STATE_RUNNING")
    web.fit_long()
    reply = web.call("POST", "/v1/fit", swing.read_bytes())
    assert "--max-queue" in reply.error(429, "RESOURCE_EXHAUSTED")
    assert reply.headers["Retry-After"]
    assert len(web.ids("datasets")) == 2
    assert "queue is full" in complaint(1, "fit", swing, "--server", server.grpc)
    assert len(web.ids("datasets")) == 2


def test_job_time_caps_what_a_job_asks_for(start):
    web = Web(start("--max-job-seconds", 1).http)
    job = web.finish(web.fit_long("time_limit=1000"))
    assert job["result"]["stopReason"] == "STOP_REASON_TIME_LIMIT"


def test_http_connections(start):
    server = start("--max-connections", 3)
    web = Web(server.http)
    with ExitStack() as held:
        for _ in range(3):
            connection = held.enter_context(connect(server.http))
            connection.sendall(HEALTH)
            assert read_reply(connection).status == 200
        assert "--max-connections" in web.call("GET", "/v1/jobs").error(503, "RESOURCE_EXHAUSTED")
        assert Web(server.metrics).call("GET", "/healthz").status == 200
    until(lambda: web.call("GET", "/v1/jobs").status == 200, "there is room again")


def test_health_watches_leave_the_streams_to_the_service(start):
    server = start("--max-connections", 3)
    rpc, job_id = Rpc(server.grpc), Web(server.http).fit_long()
    watch = health_pb2_grpc.HealthStub(rpc.channel).Watch
    watches = [watch(health_pb2.HealthCheckRequest(), timeout=PATIENCE) for _ in range(3)]
    assert all(next(each).status == health_pb2.HealthCheckResponse.SERVING for each in watches)
    assert next(rpc.WatchJob(id=job_id)).sequence == 1
    rpc.CancelJob(id=job_id)


def test_grpc_streams(start):
    server = start("--max-connections", 3)
    rpc, job_id = Rpc(server.grpc), Web(server.http).fit_long()
    streams = [rpc.WatchJob(id=job_id) for _ in range(3)]
    assert [next(stream).sequence for stream in streams] == [1, 1, 1]
    with refused("RESOURCE_EXHAUSTED", "--max-connections"):
        next(rpc.WatchJob(id=job_id))
    rpc.CancelJob(id=job_id)
    assert all(list(stream)[-1].HasField("job") for stream in streams)
    assert rpc.finish(job_id).id == job_id


STALLS = {
    "silent": b"",
    "half a header": b"GET /v1/jobs HTTP/1.1\r\nHo",
    "half a body": b"POST /v1/datasets HTTP/1.1\r\nContent-Length: 100\r\n\r\n1,2\n",
}


def test_stalled_senders_hold_up_nobody(start, swing):
    server = start("--stall-seconds", 1000)
    with ExitStack() as held:
        for message in list(STALLS.values()) * 20:
            held.enter_context(connect(server.http)).sendall(message)
        web = Web(server.http)
        assert web.finish(web.fit(swing))["state"] == "STATE_SUCCEEDED"


def test_stalled_senders_are_dropped(start):
    server = start("--stall-seconds", 0.5)
    rpc = Rpc(server.grpc)
    over = threading.Event()

    def parts():
        yield Part(chunk=b"1,2\n")
        over.wait(PATIENCE)

    with ExitStack() as held:
        held.callback(over.set)
        connections = [held.enter_context(connect(server.http)) for _ in STALLS]
        for connection, message in zip(connections, STALLS.values(), strict=True):
            connection.sendall(message)
        with refused("CANCELLED"):
            rpc.stub.UploadDataset(parts())
        assert [connection.recv(1) for connection in connections] == [b""] * len(STALLS)
    assert not rpc.ListDatasets().datasets


def test_an_http_client_that_asks_but_never_reads_is_dropped(start):
    server = start("--stall-seconds", 0.5)
    # The server stops reading once its answers back up, so the socket's buffers bound this loop.
    with connect(server.http) as connection, pytest.raises(ConnectionError):
        for _ in range(10_000):
            connection.sendall(b"GET /v1/openapi.json HTTP/1.1\r\nHost: localhost\r\n\r\n" * 100)


def test_a_watcher_that_does_not_read_is_dropped_and_holds_up_nobody(start):
    server = start("--stall-seconds", 2)
    web = Web(server.http)
    job_id = web.fit(ARMS)
    # With so small a window the server cannot send the result until the client reads.
    window = (("grpc.http2.bdp_probe", 0), ("grpc.http2.lookahead_bytes", 1024))
    stream = Rpc(server.grpc, options=window).WatchJob(id=job_id)
    next(stream)
    assert web.finish(job_id)["state"] == "STATE_SUCCEEDED"
    until(lambda: metrics(server)["watchers"] == 0, "the watcher is dropped")
    with refused("CANCELLED"):
        list(stream)


def test_a_short_job_passes_a_queue_of_long_ones(start, store, swing):
    web = Web(start("--workers", 1, "--threads", 1, store=store).http)
    long_jobs = [web.fit_long() for _ in range(4)]
    web.reach(long_jobs[0], "STATE_RUNNING")
    assert web.finish(web.fit(swing))["state"] == "STATE_SUCCEEDED"
    states = [web.job(job_id)["state"] for job_id in long_jobs]
    assert states == ["STATE_RUNNING"] + ["STATE_QUEUED"] * 3


def test_the_thread_budget_follows_the_processors_that_the_server_may_use(start):
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        server = start()
    finally:
        os.sched_setaffinity(0, allowed)
    assert "1 worker(s) and 1 thread(s)" in server.log()


@pytest.mark.parametrize(
    "flag", ["--max-queue", "--max-rows", "--max-job-seconds", "--lease", "--store-timeout"]
)
@pytest.mark.parametrize("value", ["0", "-1", "nan"])
def test_a_senseless_limit_stops_the_server(flag, value, tmp_path):
    assert flag in refusal_to_start(tmp_path / "missing" / "store.db", flag, value)
