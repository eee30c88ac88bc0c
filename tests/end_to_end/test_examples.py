"""The examples, each against a real server."""

import json
import secrets
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import grpc
import numpy as np
import pytest

from support.rpc import SERVICE
from support.servers import ROOT, clean_environment
from support.systems import PENDULUM, Law
from support.waiting import PATIENCE
from support.web import Web

STATES = np.random.default_rng(0).uniform(-1, 1, (50, 2))
SPRING = Law("x", "x_dot**2/2 - 2*x**2", "0.05*x_dot**2")
INSTRUMENT = (sys.executable, ROOT / "examples" / "instrument.py")
FIT = ROOT / "examples" / "fit.sh"


def run(*command, **variables):
    environment = clean_environment(**variables)
    return subprocess.run(
        command, capture_output=True, text=True, timeout=PATIENCE, env=environment
    )


def check_spring(instrument):
    assert instrument.returncode == 0, instrument.stderr
    verdict, lagrangian, dissipation = instrument.stdout.splitlines()
    assert verdict == "VERDICT_LAW_FOUND"
    found = Law("x", lagrangian.removeprefix("L = "), dissipation.removeprefix("R = "))
    assert SPRING.distance(found, STATES) < 1e-3


class FlakyLink(grpc.GenericRpcHandler):
    """Passes calls on, but loses each method's first answer and cuts the first watch short."""

    def __init__(self, channel):
        self._channel = channel
        self.failed = set()

    def _fail_once(self, method, context):
        if method not in self.failed:
            self.failed.add(method)
            context.abort(grpc.StatusCode.UNAVAILABLE, "the link broke")

    def service(self, handler_call_details):
        path = handler_call_details.method
        method = SERVICE.methods_by_name[path.rsplit("/", 1)[1]]
        kind = "stream_unary" if method.client_streaming else "unary_unary"

        def answer(request, context):
            reply = getattr(self._channel, kind)(path)(request)
            self._fail_once(method.name, context)
            return reply

        def stream(request, context):
            for event in self._channel.unary_stream(path)(request):
                yield event
                self._fail_once(method.name, context)

        if method.server_streaming:
            return grpc.unary_stream_rpc_method_handler(stream)
        return getattr(grpc, f"{kind}_rpc_method_handler")(answer)


def test_the_instrument_retries_without_doubles_and_resumes_its_watch(start):
    server = start()
    with grpc.insecure_channel(server.grpc) as channel, ThreadPoolExecutor(4) as pool:
        link = FlakyLink(channel)
        relay = grpc.server(pool, [link])
        port = relay.add_insecure_port("127.0.0.1:0")
        relay.start()
        try:
            instrument = run(*INSTRUMENT, f"127.0.0.1:{port}")
        finally:
            relay.stop(None).wait()
    check_spring(instrument)
    assert link.failed == {"UploadDataset", "CreateJob", "WatchJob", "GetJob"}
    web = Web(server.http)
    [job_id], [_] = web.ids("jobs"), web.ids("datasets")
    seen = [line for line in instrument.stderr.splitlines() if line.startswith("event")]
    assert seen == [f"event {e['sequence']}: {e['state']}" for e in web.events(job_id)]


@pytest.fixture
def guarded(start, tmp_path):
    """A server, and the environment with its token."""
    token = secrets.token_hex(16)
    (tmp_path / "tokens").write_text(f"read-write {token}\n")
    return start("--token-file", tmp_path / "tokens"), {"LEASTACTION_TOKEN": token}


def test_the_instrument_sends_its_token_and_does_not_retry_a_refusal(guarded):
    server, token = guarded
    check_spring(run(*INSTRUMENT, server.grpc, **token))
    refusal = run(*INSTRUMENT, server.grpc)
    assert refusal.returncode == 1
    assert "UNAUTHENTICATED" in refusal.stderr and "retrying" not in refusal.stderr


def test_the_curl_script_prints_the_finished_job(guarded, swing):
    server, token = guarded
    script = run(FIT, server.url, swing, "search=sparse", **token)
    assert script.returncode == 0 and "STAGE_SEARCHING" in script.stderr
    job = json.loads(script.stdout)
    assert (job["title"], job["result"]["search"]) == ("swing.csv", "SEARCH_SPARSE")
    assert PENDULUM.distance(Law.of(job["result"]["model"]), STATES) < 2e-3


def test_the_curl_script_shows_the_servers_complaint(server, swing):
    script = run(FIT, server.url, swing, "time=nope")
    assert (script.returncode, script.stdout) == (1, "")
    assert "no column 'nope'" in script.stderr
