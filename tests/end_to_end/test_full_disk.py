"""A store on a real 64 MiB disk, filled through the service or by another program."""

import random
from contextlib import ExitStack

import pytest

from support.rpc import Part, Rpc, refused
from support.servers import Postgres
from support.stores import Store, fill, small_disk
from support.waiting import until
from support.web import Web, metrics, ready

MIB = 1 << 20
# PostgreSQL would compress plain rows to nothing.
NOISE = random.Random(0).randbytes(MIB)


@pytest.fixture
def disk():
    with ExitStack() as stack:
        try:
            folder = stack.enter_context(small_disk())
        except PermissionError as error:
            pytest.skip(str(error))
        yield folder


@pytest.fixture
def store(disk):
    return Store(str(disk / "store.db"))


def upload(web, mib):
    return web.call("POST", "/v1/datasets", iter([NOISE] * mib))


def assert_full(reply):
    assert "disk is full" in reply.error(429, "RESOURCE_EXHAUSTED")


def upload_until_full(web):
    """Returns the ids of the datasets, the largest first."""
    ids = []
    for mib in (20, 4, 1):
        while (reply := upload(web, mib)).status == 200:
            ids.append(reply.ok()["id"])
        assert_full(reply)
    return ids


def fill_up(how, server, disk):
    """Returns the id of a dataset of 20 MiB."""
    web = Web(server.http)
    if how == "uploads":
        large = upload_until_full(web)[0]
        # What is left is less than a chunk, and goes in small files.
        until(lambda: web.call("POST", "/v1/datasets", NOISE[:100_000]).status != 200, "it is full")
    else:
        large = upload(web, 20).ok()["id"]
        fill(disk)
    return large


either_way = pytest.mark.parametrize("how", ["uploads", "another program"])


@either_way
def test_a_full_disk_is_mended_by_a_delete(how, store, start, disk, swing):
    server = start(store=store)
    web, rpc = Web(server.http), Rpc(server.grpc)
    done = web.finish(web.fit(swing))
    large = fill_up(how, server, disk)
    until(lambda: not ready(server), "readiness is off")
    assert_full(upload(web, 2))
    assert_full(web.call("POST", "/v1/jobs", {"datasetId": done["datasetId"]}))
    with refused("RESOURCE_EXHAUSTED", "disk is full"):
        rpc.send(Part(chunk=NOISE), Part(chunk=NOISE))
    assert web.call("GET", "/healthz").status == 200
    assert web.job(done["id"]) == done
    assert metrics(server)["store_errors_total"] > 0

    web.call("DELETE", f"/v1/jobs/{done['id']}").ok()
    web.call("DELETE", f"/v1/datasets/{large}").ok()
    until(lambda: ready(server), "readiness is back")
    assert web.finish(web.fit(swing))["result"]["model"] == done["result"]["model"]


def test_a_refused_upload_leaves_nothing_behind(store, start):
    server = start(store=store)
    web = Web(server.http)
    for _ in range(3):
        assert_full(upload(web, 70))
        until(lambda: not store.count("datasets") + store.count("chunks"), "its parts are gone")
    until(lambda: ready(server), "the server is ready")
    assert upload(web, 30).status == 200


def test_deletes_go_on_working_while_another_program_takes_all_that_they_free(store, start, disk):
    web = Web(start(store=store).http)
    for dataset in upload_until_full(web):
        fill(disk)
        web.call("DELETE", f"/v1/datasets/{dataset}").ok()
    assert not web.ids("datasets") and not store.count("chunks")


@either_way
def test_retention_empties_a_full_disk(how, store, start, disk):
    with start(store=store) as server:
        fill_up(how, server, disk)
    if how != "uploads":
        fill(disk)
    server = start("--retention", 0.1, store=store)
    until(lambda: not Web(server.http).ids("datasets") and ready(server), "there is room")
    assert upload(Web(server.http), 1).status == 200


@either_way
@pytest.mark.parametrize("ending", ["kill", "stop"])
def test_a_server_with_a_running_job_restarts_on_a_full_disk(ending, how, store, start, disk):
    server = start(store=store)
    web = Web(server.http)
    first, second = web.fit_long(), web.fit_long()
    web.await_model(first)
    large = fill_up(how, server, disk)
    assert getattr(server, ending)() in (None, 0)
    if how != "uploads":
        fill(disk)
    server.start()
    assert web.cancel(second)["state"] == "STATE_CANCELLED"
    web.call("DELETE", f"/v1/datasets/{large}").ok()
    web.reach(first, "STATE_RUNNING")
    assert web.cancel(first)["state"] == "STATE_CANCELLED"


@either_way
def test_a_running_job_can_be_cancelled_and_the_queue_waits(how, store, start, disk):
    server = start("--workers", 1, store=store)
    web = Web(server.http)
    running, waiting = web.fit_long(), web.fit_long()
    web.await_model(running)
    large = fill_up(how, server, disk)
    until(lambda: not ready(server), "readiness is off")
    assert "model" in web.cancel(running)["result"]
    assert web.job(waiting)["state"] == "STATE_QUEUED"
    web.call("DELETE", f"/v1/datasets/{large}").ok()
    web.reach(waiting, "STATE_RUNNING")


def test_the_reserve_is_a_real_file_and_returns_with_the_room(store, start, disk):
    def reserved():
        return sum(512 * path.stat().st_blocks for path in disk.glob("store.db-reserve"))

    server = start(store=store)
    until(lambda: reserved() == 8 * MIB, "the reserve is made")
    Web(server.http).call("DELETE", f"/v1/datasets/{fill_up('program', server, disk)}").ok()
    (disk / "filler").unlink()
    until(lambda: reserved() == 8 * MIB, "the reserve is back")


def test_a_full_postgresql_turns_readiness_off_until_there_is_room(disk, start, swing):
    with Postgres(fsync=False) as cluster, start(store=Store(cluster.new_database(disk))) as server:
        web = Web(server.http)
        filler = fill(disk)
        assert_full(upload(web, 4))
        until(lambda: not ready(server), "readiness is off")
        filler.unlink()
        until(lambda: ready(server), "readiness is back")
        assert not web.ids("datasets")
        assert web.finish(web.fit(swing))["state"] == "STATE_SUCCEEDED"
