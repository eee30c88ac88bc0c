"""A PostgreSQL that keeps its connections open and does not answer, or is not there yet."""

import socket
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from support.rpc import Rpc, refused
from support.servers import BIN, clean_environment
from support.waiting import PATIENCE, until
from support.web import Web, metrics, ready


def test_calls_fail_and_readiness_goes_off_until_the_database_thaws(start, shared_store, swing):
    server = start("--store-timeout", 1, store=shared_store)
    web, rpc = Web(server.http), Rpc(server.grpc)
    job_id = web.fit_long()
    web.await_model(job_id)
    stream = rpc.WatchJob(id=job_id)
    seen = [next(stream)]
    with shared_store.postgres.frozen():
        web.call("GET", f"/v1/jobs/{job_id}").error(503, "UNAVAILABLE")
        # Large enough to fill the socket's buffers, so that it is the sending that hangs.
        web.call("POST", "/v1/datasets", b"1,2\n" * (1 << 18)).error(503, "UNAVAILABLE")
        with refused("UNAVAILABLE"):
            rpc.CancelJob(id="0123456789abcdef")
        until(lambda: not ready(server), "readiness is off")
        assert metrics(server)["store_errors_total"] >= 3
    until(lambda: ready(server), "readiness is back")
    job = web.cancel(job_id)
    assert "model" in job["result"]
    seen += stream
    assert [event.sequence for event in seen] == list(range(1, int(job["lastSequence"]) + 1))
    assert web.finish(web.fit(swing))["state"] == "STATE_SUCCEEDED"


def test_an_idle_replica_notices_by_itself(start, shared_store):
    server = start("--store-timeout", 1, store=shared_store)
    with shared_store.postgres.frozen():
        until(lambda: metrics(server)["ready"] == 0, "readiness is off")
        assert metrics(server)["store_errors_total"] > 0


def test_more_calls_than_connections_all_get_an_answer(start, shared_store):
    web = Web(start("--store-timeout", 0.5, store=shared_store).http)
    with ThreadPoolExecutor(24) as pool, shared_store.postgres.frozen():
        assert set(pool.map(lambda _: web.call("GET", "/v1/jobs").status, range(24))) == {503}


def test_probes_and_metrics_answer_while_every_call_hangs(start, shared_store):
    server = start("--store-timeout", 1000, store=shared_store)
    web = Web(server.http)
    with ThreadPoolExecutor(32) as pool, shared_store.postgres.frozen():
        calls = [pool.submit(web.get, "/v1/jobs") for _ in range(32)]
        for _ in range(20):
            for address in (server.http, server.metrics):
                assert Web(address).call("GET", "/healthz").status == 200
                assert Web(address).call("GET", "/readyz").status in (200, 503)
            assert "ready" in metrics(server)
        assert not any(call.done() and not call.exception() for call in calls)


def test_sigterm_ends_a_server_whose_database_is_frozen(start, shared_store):
    server = start("--store-timeout", 1, store=shared_store)
    with shared_store.postgres.frozen():
        assert server.stop() == 0


@pytest.mark.parametrize("database", ["hangs up", "is silent"])
def test_sigterm_ends_the_wait_for_the_database_at_the_start(database):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(PATIENCE)
        store = f"postgresql://test@127.0.0.1:{listener.getsockname()[1]}/test"
        command = [BIN / "leastaction-server", "--store", store, "--listen", "127.0.0.1:0"]
        command += ["--http", "off", "--metrics", "off"]
        with subprocess.Popen(command, env=clean_environment()) as server:
            try:
                with listener.accept()[0] as connection:
                    if database == "hangs up":
                        connection.close()
                        listener.close()
                    server.terminate()
                    assert server.wait(40) == 0
            finally:
                server.kill()
