"""The HTTP API: routes, their description, options, events and errors."""

import base64
import json
import math
import re
from urllib.parse import urlencode

import jsonschema
import openapi_spec_validator
import pytest

from support.rpc import SERVICE
from support.systems import Law
from support.web import Web, whole_history

METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")


@pytest.fixture(scope="module")
def description(web):
    return web.get("/v1/openapi.json")


def operations(description):
    return {
        operation["operationId"]: (method.upper(), path, operation)
        for path, methods in description["paths"].items()
        for method, operation in methods.items()
    }


def check_schema(description, response, value):
    """Unlike the published schemas, these allow no field that they do not describe."""
    [content] = response["content"].values()
    schemas = description["components"]["schemas"]
    closed = {name: schema | {"additionalProperties": False} for name, schema in schemas.items()}
    schema = content["schema"] | {"components": {"schemas": closed}}
    jsonschema.Draft202012Validator(schema).validate(value)


def test_the_description_is_valid_and_has_every_rpc(description):
    openapi_spec_validator.validate(description)
    described = operations(description)
    assert set(described) == {method.name for method in SERVICE.methods} | {"Fit"}
    for method in SERVICE.methods:
        operation = described[method.name][2]
        [content] = operation["responses"]["200"]["content"].values()
        assert content["schema"]["$ref"].endswith("/" + method.output_type.name)
        assert operation["description"]


def test_each_path_takes_the_described_methods_and_no_others(description, web):
    for path, described in description["paths"].items():
        for method in METHODS:
            reply = web.call(method, path.replace("{id}", "unknown"))
            if method.lower() in described:
                assert reply.status != 405 and b"nothing at" not in reply.body
            else:
                reply.error(405, "UNIMPLEMENTED")
                assert set(reply.headers["Allow"].lower().split(", ")) == set(described)


def test_every_route_answers_by_its_schema(description, web, swing):
    described = operations(description)
    unused = set(described)

    def call(name, item="", body=None):
        method, path, operation = described[name]
        answer = web.call(method, path.replace("{id}", item), body).ok()
        check_schema(description, operation["responses"]["200"], answer)
        unused.discard(name)
        return answer

    dataset = call("UploadDataset", body=swing.read_bytes())
    assert call("GetDataset", dataset["id"]) == call("ListDatasets")["datasets"][0] == dataset
    assert call("InspectDataset", dataset["id"])["reading"]["rowCount"] == "400"
    job_id = call("CreateJob", body={"datasetId": dataset["id"]})["id"]
    events = list(web.events(job_id))
    for event in events:
        check_schema(description, described["WatchJob"][2]["responses"]["200"], event)
    job = whole_history(events)
    assert call("GetJob", job_id) == call("CancelJob", job_id) == job
    assert call("ListJobs")["jobs"][0]["result"]["verdict"] == "VERDICT_LAW_FOUND"
    source = {"source": {"jobId": job_id}}
    assert "\\cos" in call("ExportModel", body=source | {"format": "FORMAT_LATEX"})["text"]
    forecast = call("Predict", body=source | {"positions": [1], "durationSeconds": 1})
    assert forecast["positions"][0]["values"][0] == 1
    score = call("ScoreModel", body=source | {"datasetId": dataset["id"]})
    assert score["standing"] == "STANDING_HOLDS"
    assert call("DeleteJob", job_id) == call("DeleteDataset", dataset["id"]) == {}
    error = json.loads(web.call("GET", f"/v1/jobs/{job_id}").body)
    check_schema(description, described["GetJob"][2]["responses"]["default"], error)
    queued = call("Fit", body=swing.read_bytes())
    assert queued["state"] == "STATE_QUEUED"
    assert Law.of(web.finish(queued["id"])["result"]["model"]) == Law.of(job["result"]["model"])
    assert unused == {"WatchJob"}


def test_every_described_query_parameter_is_known(description, web):
    for method, path, operation in operations(description).values():
        for name in (p["name"] for p in operation["parameters"] if p["in"] == "query"):
            reply = web.call(method, f"{path.replace('{id}', 'unknown')}?{name}=1")
            assert b"not known here" not in reply.body
        reply = web.call(method, f"{path.replace('{id}', 'unknown')}?typo=1")
        assert "'typo' is not known here" in reply.error(400, "INVALID_ARGUMENT")


def test_the_query_of_fit_takes_the_clients_flags(web, swing):
    query = {"name": "é 1.csv", "time": "t", "coordinates": "2", "angles": "theta", "seed": 7}
    query |= {"search": "sparse", "time-limit": 60, "term": "theta**4", "no-friction": "true"}
    query |= {"require": "theta**2", "fix": "cos(theta)=9"}
    job = web.finish(web.fit(swing, urlencode(query)))
    assert job["title"] == "é 1.csv"
    read = {name: value for name, value in job["readOptions"].items() if value}
    assert read == {"time": "t", "coordinates": ["2"], "angles": ["theta"]}
    assert {name: value for name, value in job["fitOptions"].items() if value} == {
        "search": "SEARCH_SPARSE",
        "seed": "7",
        "timeLimitSeconds": 60,
        "extraTerms": ["theta**4"],
        "requiredTerms": ["theta**2"],
        "fixedTerms": [{"term": "cos(theta)", "coefficient": 9}],
        "noFriction": True,
    }


@pytest.mark.parametrize(
    "query", ["search=magic", "dt=soon", "dt=-1", "dt=NaN", "threads=-1", "force=x", "fix=x"]
)
def test_a_bad_option_is_named(query, web, swing):
    reply = web.call("POST", f"/v1/fit?{query}", swing.read_bytes())
    assert query.split("=")[0] in reply.error(400, "INVALID_ARGUMENT")


def test_a_repeated_fit_makes_one_dataset_and_one_job(start, store, swing):
    web = Web(start(store=store).http)
    assert web.fit(swing, "request_id=run-7") == web.fit(swing, "request_id=run-7")
    assert len(web.ids("datasets")) == len(web.ids("jobs")) == 1


def test_json_uploads_take_samples_and_text(web, swing):
    values = [value for i in range(100) for value in (i / 10, math.sin(i / 5))]
    messages = [{"file": {"columns": ["t", "theta"]}}, {"samples": {"values": values}}]
    messages += [{"file": {"name": "b"}}, {"chunk": base64.b64encode(swing.read_bytes()).decode()}]
    dataset = web.post("/v1/datasets", {"messages": messages})
    reading = web.post(f"/v1/datasets/{dataset['id']}/inspect")["reading"]
    assert [file["rowCount"] for file in reading["files"]] == ["100", "400"]


def test_lists_are_paged_and_filtered_by_the_query(web, swing_job, swing):
    web.finish(web.fit(swing))
    first = web.get("/v1/jobs?page_size=1")
    second = web.get(f"/v1/jobs?pageSize=1&pageToken={first['nextPageToken']}")
    assert [page["jobs"][0]["id"] for page in (first, second)] == web.ids("jobs")[:2]
    assert {job["state"] for job in web.get("/v1/jobs?state=succeeded")["jobs"]} == {
        "STATE_SUCCEEDED"
    }


def test_events_resume_from_the_header_or_the_query(web, swing_job):
    job_id = swing_job["id"]
    events = list(web.events(job_id))
    assert list(web.events(job_id, "after_sequence=2")) == events[2:]
    # A browser reconnects to the same URL, so the header must win.
    assert list(web.events(job_id, "after_sequence=2", {"Last-Event-ID": "3"})) == events[3:]
    path = f"/v1/jobs/{job_id}/events"
    assert web.call("GET", path, None, {"Last-Event-ID": str(len(events))}).status == 204
    web.call("GET", path, None, {"Last-Event-ID": "soon"}).error(400, "INVALID_ARGUMENT")
    web.call("GET", path, None, {"Last-Event-ID": "1000"}).error(400, "OUT_OF_RANGE")
    web.call("GET", "/v1/jobs/unknown/events").error(404, "NOT_FOUND")


def test_a_quiet_stream_is_kept_alive_past_the_stall_time(start):
    web = Web(start("--workers", 1, "--stall-seconds", 2).http)
    running = web.fit_long()
    web.reach(running, "STATE_RUNNING")
    waiting = web.fit_long()
    with web.open("GET", f"/v1/jobs/{waiting}/events") as stream:
        assert any(line.startswith(b"data: ") for line in stream)
        assert any(line.startswith(b":") for line in stream)
        web.cancel(waiting)
        assert b"STATE_CANCELLED" in stream.read()


@pytest.mark.parametrize(
    "body",
    [b"{", b"[]", b'{"typo": 1}', b'{"datasetId": 5}', b'{"datasetId": "\xff"}', b"[" * 100_000],
    ids=["cut", "array", "unknown field", "wrong type", "not UTF-8", "deep"],
)
def test_a_bad_json_body_is_refused(body, web):
    assert web.call("POST", "/v1/jobs", body).error(400, "INVALID_ARGUMENT")


@pytest.mark.parametrize("path", ["/v1/nothing", "/v1/jobs/a/b", "/v1/jobs/%00", "/../store.db"])
def test_an_unknown_path_is_not_found(path, web):
    assert web.call("GET", path).error(404, "NOT_FOUND")


def test_the_dashboard_is_served_with_a_policy_that_keeps_it_local(web):
    page = web.call("GET", "/")
    assert (page.status, page.headers.get_content_type()) == (200, "text/html")
    assert "default-src 'self'" in page.headers["Content-Security-Policy"]
    assert not re.search(rb'(src|href)="(https?:)?//', page.body)
    head = web.call("HEAD", "/")
    assert (head.status, head.headers["Content-Length"]) == (200, str(len(page.body)))


def test_a_repeated_fit_stores_nothing_after_its_dataset_was_deleted(web, swing):
    job = web.finish(web.fit(swing, "request_id=tidied"))
    web.call("DELETE", f"/v1/datasets/{job['datasetId']}").ok()
    before = web.ids("datasets")
    assert web.fit(swing, "request_id=tidied") == job["id"]
    assert web.ids("datasets") == before
