"""Bodies that are compressed on their way, as by an instrument on a slow link."""

import gzip
import json
import zlib

import pytest

from support.extremes import GZIP, MIB, gzipped, springs
from support.stores import Store
from support.waiting import until
from support.web import JSON, Web

FORM = {"Content-Type": "multipart/form-data; boundary=cut"}
PACKERS = {
    "gzip": gzip.compress,
    "GZip": gzip.compress,
    "deflate": zlib.compress,
    "identity": bytes,
}


def size(dataset):
    return int(dataset["files"][0]["sizeBytes"])


@pytest.mark.parametrize("encoding", PACKERS)
def test_a_compressed_file_gives_the_law_of_the_plain_one(encoding, web, swing, swing_job):
    body = PACKERS[encoding](swing.read_bytes())
    job = web.finish(web.call("POST", "/v1/fit", body, {"Content-Encoding": encoding}).ok()["id"])
    assert size(web.get(f"/v1/datasets/{job['datasetId']}")) == swing.stat().st_size
    assert job["result"]["model"] == swing_job["result"]["model"]


def test_a_form_and_json_may_be_compressed(web):
    form = b'--cut\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n'
    form += b"1,2\n\r\n--cut--\r\n"
    assert size(web.call("POST", "/v1/datasets", gzip.compress(form), FORM | GZIP).ok()) == 4
    body = gzip.compress(json.dumps(springs(1, 3)).encode())
    assert web.call("POST", "/v1/predict", body, JSON | GZIP).ok()["times"] == [0, 0.5, 1]


def test_gzip_may_have_several_members_and_arrive_a_byte_at_a_time(web):
    body = gzip.compress(b"1,2\n" * 100) + gzip.compress(b"3,4\n" * 50)
    reply = web.call("POST", "/v1/datasets", (bytes([byte]) for byte in body), GZIP)
    assert size(reply.ok()) == 600


def test_the_limits_apply_to_the_inflated_body(start):
    web = Web(start("--max-upload-bytes", 3 * MIB).http)
    kept = web.call("POST", "/v1/datasets", gzipped(b"1" * MIB, 3), GZIP).ok()
    assert size(kept) == 3 * MIB
    reply = web.call("POST", "/v1/datasets", gzipped(b"1" * MIB, 3, b"1"), GZIP)
    assert "--max-upload-bytes" in reply.error(413, "OUT_OF_RANGE")
    reply = web.call("POST", "/v1/predict", gzipped(b" " * MIB, 4, b"{}"), JSON | GZIP)
    reply.error(413, "OUT_OF_RANGE")
    assert web.ids("datasets") == [kept["id"]]


WHOLE = gzipped(b"1,2\n" * (MIB // 4), 3)
BROKEN = {
    "cut in the middle": WHOLE[: len(WHOLE) * 3 // 4],
    "cut in its trailer": WHOLE[:-1],
    "a wrong checksum": WHOLE[:-8] + bytes(4) + WHOLE[-4:],
    "a cut second member": WHOLE + WHOLE[:20],
    "not gzip": b"1,2\n3,4\n",
}


@pytest.mark.parametrize("body", BROKEN.values(), ids=BROKEN)
def test_broken_gzip_stores_nothing(body, start):
    server = start()
    web = Web(server.http)
    assert web.call("POST", "/v1/datasets", body, GZIP).error(400, "INVALID_ARGUMENT")
    assert not web.ids("datasets")
    until(lambda: not Store(server.store).count("chunks"), "the parts are removed")


@pytest.mark.parametrize("encoding", ["br", "zstd", "gzip, gzip"])
def test_another_encoding_is_refused(encoding, web):
    before = web.ids("datasets")
    reply = web.call("POST", "/v1/datasets", b"1,2\n", {"Content-Encoding": encoding})
    assert reply.status == 415 and "gzip" in json.loads(reply.body)["error"]["message"]
    assert web.ids("datasets") == before
