"""HTTP at the level of bytes: kinds of body, and requests that are not HTTP."""

import contextlib
import json
import signal
import socket
import subprocess
import time

import pytest

from support.servers import Server, client
from support.waiting import until
from support.web import Web, connect, read_reply

UPLOAD = b"POST /v1/datasets HTTP/1.1\r\nHost: localhost\r\n"
FORM = {"Content-Type": "multipart/form-data; boundary=cut"}


def sizes(dataset):
    return [(file["name"], int(file["sizeBytes"])) for file in dataset["files"]]


def form_part(disposition, content):
    return b"--cut\r\nContent-Disposition: form-data; %b\r\n\r\n%b\r\n" % (disposition, content)


def test_a_chunked_body(web, swing):
    dataset = web.post("/v1/datasets?name=a.csv", iter(swing.read_bytes().splitlines(True)))
    assert sizes(dataset) == [("a.csv", swing.stat().st_size)]
    assert web.post(f"/v1/datasets/{dataset['id']}/inspect")["reading"]["rowCount"] == "400"


def test_a_form_from_curl_holds_several_files(server, web, swing):
    files = ["-F", f"file=@{swing}", "-F", f"file=@{swing};filename=again.csv"]
    printed = subprocess.check_output(["curl", "-sS", *files, f"{server.url}/v1/fit"])
    job = web.finish(json.loads(printed)["id"])
    size = swing.stat().st_size
    dataset = web.get(f"/v1/datasets/{job['datasetId']}")
    assert sizes(dataset) == [("swing.csv", size), ("again.csv", size)]


def test_a_form_may_arrive_a_byte_at_a_time_and_nearly_hold_its_boundary(web):
    content = b"1,2\r\n--cu\r\n-\r\n3,4"
    body = form_part(b'name="file"; filename="a b.csv"', content) + b"--cut--\r\n"
    reply = web.call("POST", "/v1/datasets", (bytes([byte]) for byte in body), FORM)
    assert sizes(reply.ok()) == [("a b.csv", len(content))]


@pytest.mark.parametrize(
    ("body", "word"),
    [
        (form_part(b'name="file"; filename="a"', b"1,2"), "closing boundary"),
        (form_part(b'name="dt"', b"0.1") + b"--cut--\r\n", "query"),
    ],
)
def test_a_bad_form_is_refused(body, word, web):
    assert word in web.call("POST", "/v1/datasets", body, FORM).error(400, "INVALID_ARGUMENT")


def test_a_client_that_expects_100_continue_gets_it(server):
    with connect(server.http) as connection:
        connection.sendall(UPLOAD + b"Content-Length: 4\r\nExpect: 100-continue\r\n\r\n")
        assert connection.recv(100) == b"HTTP/1.1 100 Continue\r\n\r\n"
        connection.sendall(b"1,2\n")
        assert sizes(read_reply(connection).ok()) == [("upload", 4)]


def test_more_than_512_mib_is_refused_before_the_body_is_sent(server):
    with connect(server.http) as connection:
        length = (512 << 20) + 1
        connection.sendall(UPLOAD + b"Content-Length: %d\r\nExpect: 100-continue\r\n\r\n" % length)
        assert connection.recv(12, socket.MSG_PEEK) == b"HTTP/1.1 413"
        assert str(512 << 20) in read_reply(connection).error(413, "OUT_OF_RANGE")


def test_one_connection_takes_pipelined_requests(server):
    with connect(server.http) as connection:
        last = b"GET /healthz HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n"
        connection.sendall((UPLOAD + b"Content-Length: 4\r\n\r\n1,2\n") * 2 + last)
        assert connection.makefile("rb").read().count(b"HTTP/1.1 200 OK") == 3


def test_an_http_1_0_client_gets_events_without_chunks(server, swing_job):
    with connect(server.http) as connection:
        connection.sendall(f"GET /v1/jobs/{swing_job['id']}/events HTTP/1.0\r\n\r\n".encode())
        reply = read_reply(connection)
    assert "Transfer-Encoding" not in reply.headers and b"STATE_SUCCEEDED" in reply.body


MALFORMED = {
    "words": b"hello there\r\n\r\n",
    "binary": bytes(range(256)) + b"\r\n\r\n",
    "long header": UPLOAD + b"X: " + b"a" * 20_000 + b"\r\n\r\n",
    "negative length": UPLOAD + b"Content-Length: -1\r\n\r\n",
    "two lengths": UPLOAD + b"Content-Length: 4\r\nContent-Length: 5\r\n\r\n1,2\n3",
    "length and chunks": UPLOAD
    + b"Content-Length: 4\r\nTransfer-Encoding: chunked\r\n\r\n1\r\n1\r\n0\r\n\r\n",
    "bad chunk": UPLOAD + b"Transfer-Encoding: chunked\r\n\r\n2\r\n1,\r\nzz\r\n",
    "query not UTF-8": b"GET /v1/jobs?page_token=%ff HTTP/1.1\r\nHost: localhost\r\n\r\n",
}


@pytest.mark.parametrize("message", MALFORMED.values(), ids=MALFORMED)
def test_a_malformed_request_gets_an_error_and_stores_nothing(message, server, web):
    before = web.ids("datasets")
    with connect(server.http) as connection:
        connection.sendall(message)
        assert read_reply(connection).error(400, "INVALID_ARGUMENT")
    assert web.ids("datasets") == before


def test_a_body_that_breaks_off_stores_nothing(start, store):
    server = start(store=store)
    with connect(server.http) as connection:
        connection.sendall(UPLOAD + b"Content-Length: 9000000\r\n\r\n" + b"1,2\n" * (3 << 18))
        until(lambda: store.count("chunks"), "a part is stored")
    until(lambda: not store.count("datasets"), "the part is removed")
    assert not Web(server.http).ids("datasets") and not store.count("chunks")


def test_bytes_that_arrive_as_the_stall_time_runs_out_do_not_crash_the_server(tmp_path):
    with Server(tmp_path, "--stall-seconds", 0.5) as paused:
        host, port = paused.http.split(":")
        for _ in range(3):
            with socket.create_connection((host, int(port)), timeout=30) as connection:
                head = "POST /v1/datasets HTTP/1.1\r\nContent-Length: 99\r\nExpect: 100-continue"
                connection.sendall(f"{head}\r\n\r\n".encode())
                assert b"100" in connection.recv(100)
                connection.sendall(b"0,1\n")
                time.sleep(0.1)
                paused.process.send_signal(signal.SIGSTOP)
                connection.sendall(b"1,2\n")
                time.sleep(0.7)  # The pause is the fault, and has to outlast the stall time.
                paused.process.send_signal(signal.SIGCONT)
                with contextlib.suppress(ConnectionResetError):
                    assert connection.recv(100) == b""
        assert client("jobs", "--server", paused.grpc).returncode == 0
