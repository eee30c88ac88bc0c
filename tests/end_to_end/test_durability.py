"""Nothing acknowledged is lost: kills, shutdowns, a full disk, a lost database, retention."""

import resource
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc

from support.cli import complaint
from support.rpc import Rpc, refused
from support.servers import client, refusal_to_start
from support.stores import Store
from support.waiting import PATIENCE, until
from support.web import Web, connect, metrics, ready


def crash(server, store):
    server.kill()
    # A dead replica's jobs wait for its lease, whose real lapse test_replicas.py covers.
    if store.postgres:
        store.run("UPDATE jobs SET lease_end = 0")


def attempts(store, job_id):
    return int(store.run(f"SELECT epoch FROM jobs WHERE id = '{job_id}'")[0][0])


def serving(server):
    with Rpc(server.grpc).channel as channel:
        check = health_pb2_grpc.HealthStub(channel).Check
        reply = check(health_pb2.HealthCheckRequest(), timeout=PATIENCE)
    return reply.status == reply.SERVING


@contextmanager
def full_disk(server):
    """Every write of this one process to a file fails."""
    limits = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        yield
    finally:
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, limits)


def test_what_was_acknowledged_survives_kill_9(start, store, swing):
    server = start(store=store)
    web = Web(server.http)
    done = web.finish(web.fit(swing))
    history = list(web.events(done["id"]))
    dataset = web.post("/v1/datasets", swing.read_bytes())
    job_id = web.fit(swing, "request_id=last")
    crash(server, store)
    server.start()
    assert list(web.events(done["id"])) == history
    assert web.get(f"/v1/datasets/{dataset['id']}") == dataset
    assert web.fit(swing, "request_id=last") == job_id
    assert web.finish(job_id)["result"]["model"] == done["result"]["model"]


def test_an_interrupted_job_runs_again_and_has_one_result(start, store):
    first = start(store=store)
    job_id = Web(first.http).fit_long()
    Web(first.http).reach(job_id, "STATE_RUNNING")
    crash(first, store)
    web = Web(start("--max-job-seconds", 1, store=store).http)
    assert web.finish(job_id)["state"] == "STATE_SUCCEEDED"
    assert [e["message"] for e in web.events(job_id) if e.get("message")] == [
        "The worker was lost."
    ]
    assert (attempts(store, job_id), store.count("results")) == (2, 1)


def test_an_upload_cut_by_a_kill_is_never_listed(start, store):
    server = start(store=store)
    with connect(server.http) as connection:
        connection.sendall(b"POST /v1/datasets HTTP/1.1\r\nContent-Length: 9000000\r\n\r\n")
        connection.sendall(b"1,2\n" * (1 << 19))
        until(lambda: store.count("chunks"), "a part is stored")
        server.kill()
    server.start()
    assert not Web(server.http).ids("datasets")


def test_sigterm_turns_readiness_off_and_hands_jobs_back(start, store):
    server = start("--drain", 1000, store=store)
    web = Web(server.http)
    job_id = web.fit_long()
    web.reach(job_id, "STATE_RUNNING")
    assert ready(server) and serving(server)
    server.process.terminate()
    until(lambda: not ready(server) and not serving(server), "readiness is off")
    web.call("GET", "/readyz").error(503, "UNAVAILABLE")
    assert web.call("GET", "/healthz").status == 200
    web.reach(job_id, "STATE_QUEUED")
    server.kill()


def test_shutdowns_with_watchers_are_clean_and_never_fail_a_job(start, store):
    server = start(store=store)
    web = Web(server.http)
    job_id = web.fit_long()
    for _ in range(4):
        web.reach(job_id, "STATE_RUNNING")
        stream, events = Rpc(server.grpc).WatchJob(id=job_id), web.events(job_id)
        next(stream), next(events)
        with ThreadPoolExecutor() as pool:
            stopped = pool.submit(server.stop)
            with refused("UNAVAILABLE"):
                list(stream)
            assert not any("job" in event for event in events)
        assert stopped.result() == 0
        server.start()
    assert web.cancel(job_id)["state"] == "STATE_CANCELLED"


def test_three_deaths_fail_a_job_with_a_reason(start, store, swing):
    server = start(store=store)
    web = Web(server.http)
    job_id = web.fit_long()
    for attempt in (1, 2, 3):
        until(lambda n=attempt: attempts(store, job_id) == n, "the job runs")
        crash(server, store)
        server.start()
    job = web.finish(job_id)
    assert job["state"] == "STATE_FAILED" and "3 times" in job["error"]["message"]
    watcher = client("watch", job_id, "--server", server.grpc)
    assert watcher.returncode == 1 and "3 times" in watcher.stderr
    assert web.finish(web.fit(swing))["state"] == "STATE_SUCCEEDED"


def test_a_full_disk_gives_a_clear_error_and_the_server_recovers(start, swing):
    server = start()
    web = Web(server.http)
    done = web.finish(web.fit(swing))
    running = web.fit_long()
    web.await_model(running)
    before = web.ids("datasets")
    with full_disk(server):
        for body in (swing.read_bytes(), b"1,2\n" * (1 << 19)):
            assert "disk" in web.call("POST", "/v1/datasets", body).error(503, "UNAVAILABLE")
        assert "disk" in complaint(1, "fit", swing, "--server", server.grpc)
        assert web.job(done["id"]) == done
        assert metrics(server)["store_errors_total"] >= 3
    assert web.ids("datasets") == before
    assert "model" in web.cancel(running)["result"]
    assert web.finish(web.fit(swing))["result"]["model"] == done["result"]["model"]


def test_a_disk_that_is_full_for_longer_than_the_lease_costs_a_job_no_attempt(start, tmp_path):
    store = Store(str(tmp_path / "store.db"))
    server = start("--lease", 0.5, store=store)
    web = Web(server.http)
    job_id = web.fit_long()
    web.reach(job_id, "STATE_RUNNING")
    for _ in range(3):
        with full_disk(server):
            lapsed = "jobs WHERE lease_end < 1000 * (strftime('%s') - 0.1)"
            until(lambda rows=lapsed: store.count(rows), "the lease has lapsed")
        until(lambda rows=lapsed: not store.count(rows), "the lease is renewed")
    assert web.cancel(job_id)["state"] == "STATE_CANCELLED"
    assert attempts(store, job_id) == 1


def test_a_lost_database_gives_a_clear_error_and_the_server_recovers(start, shared_store, swing):
    # The cluster trusts its clients, so any password will do.
    shared_store.location = shared_store.location.replace("test@", "test:hidden-word@")
    server = start("--log-level", "debug", store=shared_store)
    web = Web(server.http)
    job_id = web.fit_long()
    web.await_model(job_id)
    stream = Rpc(server.grpc).WatchJob(id=job_id)
    seen = [next(stream)]
    shared_store.postgres.stop()
    try:
        message = web.call("POST", "/v1/fit", swing.read_bytes()).error(503, "UNAVAILABLE")
        assert "database" in message or "store" in message
        with refused("UNAVAILABLE"):
            Rpc(server.grpc).GetJob(id=job_id)
        until(lambda: not ready(server) and not serving(server), "readiness is off")
        assert web.call("GET", "/healthz").status == 200
    finally:
        shared_store.postgres.start()
    until(lambda: ready(server) and serving(server), "readiness is back")
    job = web.cancel(job_id)
    assert "model" in job["result"]
    seen += stream
    assert [event.sequence for event in seen] == list(range(1, int(job["lastSequence"]) + 1))
    assert web.finish(web.fit(swing))["state"] == "STATE_SUCCEEDED"
    assert "hidden-word" not in message + server.log()


def test_retention_deletes_what_has_ended_and_spares_what_has_not(start, store, swing):
    with start(store=store) as server:
        web = Web(server.http)
        running = web.job(web.fit_long())
        web.finish(web.fit(swing))
        web.post("/v1/datasets", b"1,2")
    web = Web(start("--retention", 0.1, store=store).http)
    until(lambda: len(web.ids("datasets")) == 1, "old datasets are gone")
    assert (web.ids("jobs"), web.ids("datasets")) == ([running["id"]], [running["datasetId"]])
    assert (store.count("results"), store.count("chunks")) == (0, 1)


def test_a_store_from_a_later_release_is_refused_and_left_alone(start, store):
    start(store=store).stop()
    store.run("INSERT INTO schema_version VALUES (1000)")
    message = refusal_to_start(store.location)
    assert "1000" in message and "upgrade" in message
    assert store.count("schema_version WHERE version = 1000") == 1


def test_a_file_that_is_no_store_is_refused_and_left_alone(swing, tmp_path):
    path = tmp_path / "recording.csv"
    path.write_bytes(swing.read_bytes())
    assert "not a database" in refusal_to_start(path)
    assert path.read_bytes() == swing.read_bytes()


def test_a_second_server_cannot_take_over_an_sqlite_file(start):
    assert "another" in refusal_to_start(start().store)


@pytest.mark.parametrize(("flag", "front"), [("listen", "grpc"), ("http", "http")])
def test_a_port_in_use_is_named(flag, front, server, tmp_path):
    address = getattr(server, front)
    assert address in refusal_to_start(tmp_path / "store.db", **{flag: address})
