"""Metrics and logs."""

import json
import subprocess
from urllib.parse import quote

from support.rpc import Rpc, refused
from support.servers import clean_environment
from support.waiting import until
from support.web import Web, metrics

HOSTILE = 'a"},{"level":"x\\\n2030-01-01 error forged\033[2J{}%s.csv'


def test_metrics_count_what_happened_and_promtool_accepts_them(start, swing):
    server = start("--workers", 1)
    web = Web(server.http)
    web.finish(web.fit(swing))
    with refused("NOT_FOUND"):
        Rpc(server.grpc).GetJob(id="unknown")
    running = web.fit_long()
    web.reach(running, "STATE_RUNNING")
    watcher = web.events(web.fit_long())
    next(watcher)
    expected = {
        'calls_total{code="OK",front="http",method="Fit"}': 3,
        'calls_total{code="NOT_FOUND",front="grpc",method="GetJob"}': 1,
        'call_duration_seconds_count{method="Fit"}': 3,
        'job_duration_seconds_count{outcome="succeeded",search="auto"}': 1,
        'verdicts_total{verdict="law_found"}': 1,
        "queue_wait_seconds_count": 2,
        "queue_depth": 1,
        "jobs_running": 1,
        "watchers": 1,
        "store_errors_total": 0,
        "ready": 1,
    }
    until(lambda: expected.items() <= metrics(server).items(), f"the metrics hold {expected}")
    watcher.close()
    until(lambda: metrics(server)["watchers"] == 0, "the watcher has left")
    text = Web(server.metrics).call("GET", "/metrics").body
    subprocess.run(["promtool", "check", "metrics"], input=text, check=True)
    assert all(line.startswith((b"#", b"leastaction_")) for line in text.splitlines())


def test_callers_cannot_add_labels(start):
    server = start()

    def series_after(name):
        for method, path in (("GET", f"/v1/jobs/{name}"), ("GET", f"/{name}"), (name, "/v1/jobs")):
            Web(server.http).call(method, path)
        return set(metrics(server))

    assert series_after("ONE") == series_after("TWO")


def log_of_a_hostile_name(server, swing):
    web = Web(server.http)
    job = web.finish(web.fit(swing, f"name={quote(HOSTILE)}"))
    assert job["title"] == HOSTILE
    web.call("POST", f"/v1/fit?name={quote(HOSTILE)}", b"\xff\xfd,\xe9\n")
    server.stop()
    return job["id"], server.log().splitlines()


def test_json_logs_are_an_object_a_line_with_the_jobs_id(start, swing):
    settings = clean_environment(LEASTACTION_LOG_FORMAT="json", LEASTACTION_LOG_LEVEL="debug")
    job_id, lines = log_of_a_hostile_name(start(env=settings), swing)
    records = [json.loads(line) for line in lines]
    assert all(set(record) - {"job"} == {"time", "level", "message"} for record in records)
    story = [record["message"] for record in records if record.get("job") == job_id]
    assert f"queued: {HOSTILE}" in story
    assert any(message.startswith("succeeded") for message in story)


def test_a_name_cannot_forge_a_line_of_the_text_log(start, swing):
    job_id, lines = log_of_a_hostile_name(start("--log-level", "debug"), swing)
    assert any(f"job={job_id} queued" in line and "forged" in line for line in lines)
    assert not any(line.startswith("2030-01-01") or "\033" in line for line in lines)
