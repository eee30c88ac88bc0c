"""An upload is stored whole or not at all, and what a dead one leaves is cleared."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from grpc_health.v1.health_pb2 import HealthCheckResponse

from support.extremes import HEALTH
from support.rpc import Part, Rpc, field, refused
from support.waiting import PATIENCE, until
from support.web import Web, connect, read_reply

ROWS = b"1,2\n" * (1 << 17)  # 512 KiB
START = Part(request_id="same", file={"name": "a.csv"}).SerializeToString()
CHUNK = Part(chunk=ROWS).SerializeToString()
LARGE = Part(chunk=ROWS * 10).SerializeToString()
PACKINGS = [grpc.Compression.Gzip, grpc.Compression.Deflate]
BAD_MESSAGES = {
    "too large": (LARGE, None, "RESOURCE_EXHAUSTED"),
    "too large once inflated": (LARGE, grpc.Compression.Gzip, "RESOURCE_EXHAUSTED"),
    "a name in Latin-1": (field(2, field(1, "é.csv".encode("latin-1"))), None, "INVALID_ARGUMENT"),
    "cut short": (CHUNK[:-1], None, "INVALID_ARGUMENT"),
    "no message": (b"\xff" * 20, None, "INVALID_ARGUMENT"),
}


def stored_rows(store):
    return store.count("datasets") + store.count("chunks")


@pytest.mark.parametrize(("bad", "packing", "code"), BAD_MESSAGES.values(), ids=BAD_MESSAGES)
def test_a_bad_message_stores_nothing_and_a_retry_stores_all(bad, packing, code, start, store):
    rpc = Rpc(start(store=store).grpc)
    # The fault was a race with the call's cancellation, so one try may not show it.
    for chunks in (1, 3) * 5:
        with refused(code):
            rpc.raw("UploadDataset", START, *[CHUNK] * chunks, bad, compression=packing)
    until(lambda: rpc.ListDatasets().datasets or not stored_rows(store), "the parts are removed")
    assert not rpc.ListDatasets().datasets
    [file] = rpc.raw("UploadDataset", START, *[CHUNK] * 11).files
    assert file.size_bytes == 11 * len(ROWS)


@pytest.mark.parametrize("ending", ["cancel", "deadline", "disconnect"])
def test_an_upload_that_its_client_gives_up_is_not_stored(ending, start, store):
    server = start(store=store)
    rpc, over = Rpc(server.grpc), threading.Event()

    def parts():
        yield from [Part(chunk=ROWS)] * 5
        over.wait(PATIENCE)

    call = rpc.stub.UploadDataset.future(parts(), timeout=2 if ending == "deadline" else None)
    until(lambda: store.count("chunks") or call.done(), "a part is stored")
    {"cancel": call.cancel, "deadline": call.exception, "disconnect": rpc.channel.close}[ending]()
    over.set()
    web = Web(server.http)
    until(lambda: web.ids("datasets") or not stored_rows(store), "the parts are removed")
    assert not web.ids("datasets")


@pytest.mark.parametrize("packing", PACKINGS, ids=lambda packing: packing.name)
def test_compressed_messages_are_read_as_plain_ones(packing, rpc, swing):
    chunk = Part(chunk=swing.read_bytes()).SerializeToString()
    dataset = rpc.raw("UploadDataset", chunk, compression=packing)
    plain = rpc.raw("UploadDataset", chunk)
    assert rpc.InspectDataset(id=dataset.id) == rpc.InspectDataset(id=plain.id)
    padded = field(1, dataset.id.encode()) + field(15, bytes(10_000))
    assert rpc.raw("GetDataset", padded, compression=packing) == dataset


def test_a_compressed_health_check_is_answered(rpc):
    # gRPC compresses only what shrinks, hence the padding.
    answer = rpc.raw(HEALTH, field(15, bytes(1000)), compression=grpc.Compression.Gzip)
    assert HealthCheckResponse.FromString(answer).status == HealthCheckResponse.SERVING


@pytest.mark.parametrize("packing", [None, *PACKINGS], ids=["plain", "gzip", "deflate"])
def test_a_message_may_have_exactly_4_mib(packing, rpc):
    most = (4 << 20) - 5  # The field's tag and length take the rest.
    dataset = rpc.raw("UploadDataset", field(3, b"1" * most), compression=packing)
    assert dataset.files[0].size_bytes == most
    with refused("RESOURCE_EXHAUSTED"):
        rpc.raw("UploadDataset", field(3, b"1" * (most + 1)), compression=packing)


@pytest.mark.parametrize("method", ["GetJob", "CreateJob", "Predict"])
def test_other_calls_refuse_bad_messages_alike(method, rpc):
    with refused("INVALID_ARGUMENT"):
        rpc.raw(method, b"\xff" * 20)
    with refused("RESOURCE_EXHAUSTED"):
        rpc.raw(method, field(15, bytes(5 << 20)), compression=grpc.Compression.Gzip)


@pytest.mark.parametrize("method", ["UploadDataset", "GetJob", "WatchJob", "Predict"])
def test_the_token_is_checked_before_any_message_is_read(method, start, tmp_path):
    (tmp_path / "tokens").write_text("read-write 0123456789abcdef\n")
    rpc = Rpc(start("--token-file", tmp_path / "tokens").grpc)
    for message, packing in ((b"\xff" * 20, None), (LARGE, grpc.Compression.Gzip)):
        with refused("UNAUTHENTICATED"):
            rpc.raw(method, message, compression=packing)


def begin_upload(server, size):
    connection = connect(server.http)
    connection.sendall(b"POST /v1/datasets HTTP/1.1\r\nContent-Length: %d\r\n\r\n" % size)
    connection.sendall(ROWS * 4)
    return connection


def test_what_a_killed_server_had_of_an_upload_is_cleared(start, store):
    server = start("--lease", 0.5, store=store)
    with begin_upload(server, 9_000_000):
        until(lambda: store.count("chunks"), "a part is stored")
        server.kill()
    server.start()
    until(lambda: not stored_rows(store), "the part is removed")


def test_a_slow_upload_outlives_the_clearing_of_dead_ones(start, store):
    server = start("--lease", 0.5, store=store)
    if store.postgres:
        start("--lease", 0.5, store=store)
    with begin_upload(server, 4 * len(ROWS) + 4) as connection:
        until(lambda: store.count("chunks"), "a part is stored")
        time.sleep(6)  # The pause is the fault: it outlasts four leases, and a round of clearing.
        connection.sendall(b"3,4\n")
        dataset = read_reply(connection).ok()
    stored = store.run("SELECT SUM(LENGTH(bytes)) FROM chunks")[0][0]
    assert int(dataset["files"][0]["sizeBytes"]) == int(stored) == 4 * len(ROWS) + 4


def test_an_upload_whose_parts_were_cleared_is_not_stored_cut(start, shared_store):
    """As when its replica was paused for so long that another took the upload for dead."""
    server = start(store=shared_store)
    with begin_upload(server, 8 * len(ROWS)) as connection, ThreadPoolExecutor() as pool:
        until(lambda: shared_store.count("chunks"), "a part is stored")
        shared_store.run("DELETE FROM datasets")
        pool.submit(connection.sendall, ROWS * 4)
        assert read_reply(connection).status != 200
    assert not Web(server.http).ids("datasets")
