"""A server that others use too, and that may be guarded or restarted."""

import socket
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import leastaction
from support.cli import as_json, output
from support.servers import Server
from support.waiting import until

COLUMNS = ["t", "theta"]
LONG = {"search": "genetic", "as_published": True, "threads": 1}


def listed(server, what, *flags):
    return as_json(what, "--server", server.grpc, *flags).get(what, [])


def test_the_job_stays_on_the_server_and_a_repeat_makes_no_other(shared, swing, monkeypatch):
    first = leastaction.fit(swing, server=shared.grpc, request_id="once")
    monkeypatch.setenv("LEASTACTION_SERVER", shared.grpc)
    assert leastaction.fit(swing, request_id="once").job.id == first.job.id
    assert first.score(swing).standing == "HOLDS"
    with pytest.raises(leastaction.InputError):
        leastaction.fit(swing, time="clock")
    assert [job["id"] for job in listed(shared, "jobs")] == [first.job.id]
    [dataset] = listed(shared, "datasets")
    assert leastaction.inspect(leastaction.Dataset(dataset["id"])).row_count == 400


def test_a_token_and_tls_guard_every_call(swing, tmp_path):
    key, certificate, tokens = (tmp_path / name for name in ("key", "certificate", "tokens"))
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -subj /CN=test"
    command += " -addext subjectAltName=IP:127.0.0.1 -keyout key -out certificate"
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    tokens.write_text(f"# The rig\nread-write {'w' * 32}\n")
    flags = ("--token-file", tokens, "--tls-cert", certificate, "--tls-key", key)
    with Server(tmp_path, *flags) as server:
        law = leastaction.fit(swing, server=server.grpc, tls_ca=certificate, token_file=tokens)
        assert law.predict([1]).positions[0, 0] == 1
        with pytest.raises(leastaction.Error, match="token") as refusal:
            leastaction.fit(swing, server=server.grpc, tls_ca=certificate)
        assert refusal.value.code == "UNAUTHENTICATED"


def test_an_absent_server_is_told_before_the_instrument_is_read(rows):
    samples = iter(rows)
    with socket.socket() as unused, pytest.raises(leastaction.Error, match="cannot connect"):
        unused.bind(("127.0.0.1", 0))
        leastaction.upload(samples, columns=COLUMNS, server=f"127.0.0.1:{unused.getsockname()[1]}")
    assert len(list(samples)) == len(rows)


@pytest.mark.parametrize("back", ["while measuring", "afterwards"])
def test_a_stream_outlasts_a_crash_and_is_stored_once(shared, back):
    times = np.arange(100_000) / 1000
    samples = np.column_stack([times, np.cos(2 * times)])
    restart = threading.Timer(0.5, shared.start)

    def instrument():
        buffer = np.empty((1000, 2))
        for number, block in enumerate(np.split(samples, 100)):
            if number == 50:
                shared.kill()
            if number == 80 and back == "while measuring":
                shared.start()
            buffer[:] = block
            yield buffer
        if back == "afterwards":
            restart.start()

    dataset = leastaction.upload(instrument(), columns=COLUMNS, server=shared.grpc)
    if back == "afterwards":
        restart.join()
    [stored] = listed(shared, "datasets")
    assert (stored["id"], int(stored["files"][0]["sizeBytes"])) == (dataset.id, samples.nbytes)
    whole = leastaction.inspect(samples, columns=COLUMNS)
    assert leastaction.inspect(dataset).message == whole.message


def test_an_instrument_that_fails_leaves_nothing(shared):
    def instrument():
        yield np.ones((100_000, 2))
        raise OSError("unplugged")

    with pytest.raises(OSError, match="unplugged"):
        leastaction.upload(instrument(), columns=COLUMNS, server=shared.grpc)
    shared.stop()  # It has then done all that it will.
    shared.start()
    assert listed(shared, "datasets") == []


def test_a_refusal_stops_the_stream(tmp_path):
    blocks = (np.ones((40_000, 2)) for _ in range(500))
    with (
        Server(tmp_path, "--max-upload-bytes", 1000) as server,
        pytest.raises(leastaction.Error, match="limit of 1000 bytes"),
    ):
        leastaction.upload(blocks, columns=COLUMNS, server=server.grpc)
    assert next(blocks, None) is not None


def test_retries_end(shared, rows):
    def instrument():
        shared.kill()
        yield rows

    with pytest.raises(leastaction.Error) as failure:
        leastaction.upload(instrument(), columns=COLUMNS, server=shared.grpc, retry_seconds=0.5)
    assert failure.value.code == "UNAVAILABLE"


def test_a_fit_follows_its_job_through_a_restart(shared):
    path = leastaction.example("double_pendulum.csv")
    with ThreadPoolExecutor() as pool:
        fit = pool.submit(leastaction.fit, path, server=shared.grpc, time_limit=100, **LONG)
        [job] = until(lambda: listed(shared, "jobs", "--state", "running"), "the job runs")
        shared.stop()
        shared.start()
        output("cancel", job["id"], "--server", shared.grpc)
        with pytest.raises(leastaction.Error, match=f"job {job['id']} was cancelled"):
            fit.result()
