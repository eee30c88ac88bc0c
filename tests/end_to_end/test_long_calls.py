"""Large and slow forecasts, scores and inspections: how they are sent, bounded and stopped."""

import json
import select
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
import pytest

from end_to_end.recordings import noisy
from support.cli import output
from support.extremes import springs
from support.rpc import Part, Rpc, refused
from support.waiting import until
from support.web import Web, connect, exchange

# Far more periods than the ten seconds of computing allow.
ENDLESS = springs(12, 100_000, seconds=1e7)
# 1,000,000 rows of 25 numbers are 191 MiB, so two are beyond the budget.
LARGEST = springs(12, 1_000_000)


def post(path, body, version="1.1"):
    text = json.dumps(body)
    head = f"POST {path} HTTP/{version}\r\nContent-Type: application/json\r\n"
    return f"{head}Content-Length: {len(text)}\r\n\r\n{text}".encode()


def await_work(server, since):
    until(lambda: server.cpu_seconds() > since + 0.1, "the server is at work")


@pytest.mark.parametrize("version", ["1.1", "1.0"])
def test_a_large_forecast_is_streamed_and_equals_that_of_grpc(version, server):
    request = springs(2, 100_000, seconds=10)
    reply = exchange(server.http, post("/v1/predict", request, version))
    assert reply.headers["Transfer-Encoding"] == ("chunked" if version == "1.1" else None)
    forecast = reply.ok()
    same = Rpc(server.grpc, options=[("grpc.max_receive_message_length", -1)]).Predict(**request)
    assert forecast["times"] == list(same.times) and len(same.times) == 100_000
    times = np.array(same.times)
    for k in (1, 2):
        for kind, exact in (
            ("positions", np.cos(k * times)),
            ("velocities", -k * np.sin(k * times)),
        ):
            values = list(getattr(same, kind)[k - 1].values)
            assert forecast[kind][k - 1] == {"coordinate": f"x{k}", "values": values}
            np.testing.assert_allclose(values, exact, atol=1e-5)


def test_a_streamed_forecast_has_the_fields_of_a_small_one(web):
    small, large = (web.post("/v1/predict", springs(1, rows)) for rows in (2, 100_000))
    assert small.keys() == large.keys()


def test_forecasts_that_are_being_sent_share_a_budget(start):
    server = start()
    web = Web(server.http)
    with web.open("POST", "/v1/predict", LARGEST) as unread:
        assert unread.status == 200
        reply = web.call("POST", "/v1/predict", LARGEST)
        assert reply.error(429, "RESOURCE_EXHAUSTED") and reply.headers["Retry-After"]
        with refused("RESOURCE_EXHAUSTED", "forecast"):
            Rpc(server.grpc).Predict(**LARGEST)
        assert len(web.post("/v1/predict", springs(1, 1000))["times"]) == 1000

    def admitted():
        with web.open("POST", "/v1/predict", LARGEST) as response:
            return response.status == 200

    until(admitted, "the budget is free again")


def test_sigterm_ends_forecasts_on_both_fronts(start):
    server = start()
    with ThreadPoolExecutor() as pool:
        since = server.cpu_seconds()
        by_grpc = pool.submit(Rpc(server.grpc).Predict, **ENDLESS)
        await_work(server, since)
        by_http = pool.submit(Web(server.http).call, "POST", "/v1/predict", ENDLESS)
        await_work(server, since + 0.5)
        assert server.stop() == 0
        by_http.result().error(503, "UNAVAILABLE")
        with refused("UNAVAILABLE", "stopping"):
            by_grpc.result()


def test_sigterm_does_not_wait_for_a_client_that_leaves_its_forecast_unread(start):
    server = start()
    with Web(server.http).open("POST", "/v1/predict", springs(1, 1_000_000)) as unread:
        assert unread.status == 200
        assert server.stop() == 0


def test_forecasts_are_served_during_the_drain(start):
    server = start("--drain", 1000)
    server.process.terminate()
    until(lambda: "stopping" in server.log(), "the server is draining")
    assert len(Web(server.http).post("/v1/predict", springs(1, 1000))["times"]) == 1000
    server.kill()


@pytest.mark.parametrize("call", ["inspect", "score"])
def test_sigterm_ends_the_reading_of_a_large_dataset(call, start):
    server = start()
    times = 0.01 * np.arange(3_000_000)
    rows = np.column_stack([times, noisy(np.cos(times))])
    parts = (Part(samples={"values": part.ravel().tolist()}) for part in np.split(rows, 30))
    dataset = Rpc(server.grpc).send(Part(file={"columns": ["t", "x1"]}), *parts).id
    path, body = f"/v1/datasets/{dataset}/inspect", {}
    if call == "score":
        path, body = "/v1/score", {"source": springs(1, 2)["source"], "datasetId": dataset}
    with ThreadPoolExecutor() as pool:
        since = server.cpu_seconds()
        reply = pool.submit(Web(server.http).call, "POST", path, body)
        await_work(server, since)
        assert server.stop() == 0
        reply.result().error(503, "UNAVAILABLE")


def test_a_cancel_and_a_look_up_pass_sixteen_forecasts(start):
    server = start()
    web = Web(server.http)
    job_id = web.fit_long()
    with ExitStack() as stack:
        forecasts = [stack.enter_context(connect(server.http)) for _ in range(16)]
        for connection in forecasts:
            connection.sendall(post("/v1/predict", springs(12, 1000, seconds=1e7)))
        await_work(server, server.cpu_seconds() + 0.2)
        assert web.post(f"/v1/jobs/{job_id}/cancel")["id"] == web.job(job_id)["id"]
        answered, _, _ = select.select(forecasts, [], [], 0)
        assert not answered
        server.kill()


@pytest.mark.parametrize(
    ("names", "header"),
    [
        (["t"], "time,t,t_dot"),
        (["t", "time"], "time_,t,time,t_dot,time_dot"),
        (["time"], "t,time,time_dot"),
    ],
)
def test_the_clock_of_a_forecast_has_a_name_of_its_own(names, header, remote, tmp_path):
    model = {
        "coordinates": [{"name": name} for name in names],
        "lagrangian": " + ".join(f"{name}_dot**2 - {name}**2" for name in names),
    }
    path = tmp_path / "model.json"
    path.write_text(json.dumps({"format": "leastaction-model", "version": 1, "model": model}))
    lines = output("predict", path, "--start", f"{names[0]}=1", "--duration", 1, *remote).split()
    assert lines[0] == header
    assert [float(x) for x in lines[-1].split(",")[:2]] == pytest.approx([1, np.cos(1)], rel=1e-5)
    output("export", path, "--format", "python", "-o", tmp_path / "model.py", *remote)
    script = [sys.executable, tmp_path / "model.py", *["1"] * (2 + 2 * len(names))]
    assert subprocess.check_output(script, text=True).split()[0] == header
