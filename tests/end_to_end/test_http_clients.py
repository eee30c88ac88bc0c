"""What small HTTP clients and proxies send: HTTP/1.0, no length, whole URLs, a half-close."""

import json
import re
import socket

import pytest

from support.extremes import springs
from support.web import Web, connect, exchange, read_reply, whole_history


def test_an_http_1_0_client_gets_no_100_continue(server):
    with connect(server.http) as connection:
        head = b"POST /v1/datasets HTTP/1.0\r\nContent-Length: 4\r\nExpect: 100-continue\r\n\r\n"
        connection.sendall(head + b"1,2\n")
        assert re.match(rb"HTTP/1\.[01] 200 ", connection.makefile("rb").read())


@pytest.mark.parametrize("version", ["1.0", "1.1"])
@pytest.mark.parametrize("route", ["datasets", "fit?name=a.csv", "jobs", "predict"])
def test_a_body_with_no_length_is_refused(route, version, server, web):
    before = web.ids("datasets")
    reply = exchange(server.http, f"POST /v1/{route} HTTP/{version}\r\n\r\n1,2\n3,4\n".encode())
    assert reply.status == 411 and "Content-Length" in json.loads(reply.body)["error"]["message"]
    assert web.ids("datasets") == before


def test_a_post_that_needs_no_body_needs_no_length(server, swing_job):
    for path in (f"jobs/{swing_job['id']}/cancel", f"datasets/{swing_job['datasetId']}/inspect"):
        assert exchange(server.http, f"POST /v1/{path} HTTP/1.1\r\n\r\n".encode()).ok()


@pytest.mark.parametrize("scheme", ["http", "HTTP"])
def test_a_target_may_be_a_whole_url(scheme, server):
    def ask(method, rest, ending="\r\n"):
        line = f"{method} {scheme}://{server.http}{rest} HTTP/1.1\r\nHost: {server.http}\r\n"
        return exchange(server.http, (line + ending).encode())

    dataset = ask("POST", "/v1/datasets?name=a/b", "Content-Length: 4\r\n\r\n1,2\n").ok()
    assert dataset["files"][0]["name"] == "a/b"
    assert ask("GET", f"/v1/datasets/{dataset['id']}").ok() == dataset
    for rest in ("", "/", "?score=a/b"):
        assert ask("GET", rest).headers.get_content_type() == "text/html"


def test_the_host_in_a_whole_url_is_the_one_that_counts(server):
    """The name is in the request's text only."""
    request = b"GET http://page.example/v1/jobs HTTP/1.1\r\nHost: localhost\r\n\r\n"
    assert "--allow-host" in exchange(server.http, request).error(403, "PERMISSION_DENIED")


@pytest.mark.parametrize("version", ["1.0", "1.1"])
def test_a_watcher_that_half_closes_gets_every_event(version, start):
    server = start()
    web = Web(server.http)
    job_id = web.fit_long("time_limit=1")
    with connect(server.http) as connection:
        connection.sendall(f"GET /v1/jobs/{job_id}/events HTTP/{version}\r\n\r\n".encode())
        connection.shutdown(socket.SHUT_WR)
        events = [json.loads(x) for x in re.findall(rb"data: (.*)", read_reply(connection).body)]
    assert events == list(web.events(job_id))
    assert whole_history(events)["state"] == "STATE_SUCCEEDED"


def test_a_client_that_half_closes_gets_all_of_a_large_forecast(server):
    body = json.dumps(springs(1, 200_000))
    with connect(server.http) as connection:
        head = f"POST /v1/predict HTTP/1.1\r\nContent-Length: {len(body)}\r\n"
        connection.sendall(f"{head}Content-Type: application/json\r\n\r\n{body}".encode())
        connection.shutdown(socket.SHUT_WR)
        assert len(read_reply(connection).ok()["velocities"][0]["values"]) == 200_000
