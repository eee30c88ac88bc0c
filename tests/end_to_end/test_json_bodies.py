"""JSON as JavaScript writes it, and JSON or messages that are too deep or have too many parts."""

import json

import grpc
import numpy as np
import pytest

from end_to_end.recordings import TIMES, assert_spring, noisy, ring
from support.extremes import springs
from support.rpc import field
from support.web import JSON


def batch(values, columns=("t", "x")):
    return {"messages": [{"file": {"columns": columns}}, {"samples": {"values": values}}]}


def spring_with_gaps(gap):
    values = np.column_stack([TIMES, noisy(ring())]).ravel().tolist()
    # An even number, so that dropping them would still leave whole rows.
    values[2 * 100 + 1] = values[2 * 900 + 1] = gap
    return values


def test_null_among_samples_is_a_missing_value(web):
    datasets = [web.post("/v1/datasets", batch(spring_with_gaps(gap))) for gap in (None, "NaN")]
    assert [int(dataset["files"][0]["sizeBytes"]) for dataset in datasets] == [16 * len(TIMES)] * 2
    with_null, with_nan = (web.post(f"/v1/datasets/{d['id']}/inspect", {}) for d in datasets)
    assert with_null == with_nan
    assert_spring(web.finish(web.post("/v1/fit", batch(spring_with_gaps(None)))["id"])["result"])


def test_null_is_missing_wherever_it_stands_and_however_it_is_spaced(web):
    head = '{"messages":[{"file":{"name":"[null,null]","columns":["null","x"]}},{"samples":'
    body = head + '{"values" :\n[null,1 , null\n,\tnull,2,null]}}]}'
    [file] = web.call("POST", "/v1/datasets", body, JSON).ok()["files"]
    assert file == {"name": "[null,null]", "columns": ["null", "x"], "sizeBytes": "48"}


OTHER_LISTS = {
    "positions": ("predict", springs(1, 2) | {"positions": [None, 1]}),
    "force times": ("predict", springs(1, 2) | {"forceTimes": [None]}),
    "columns": ("datasets", batch([1, 2], ["t", None, "x"])),
    "messages": ("datasets", {"messages": [None, *batch([1, 2])["messages"]]}),
}


@pytest.mark.parametrize(("route", "body"), OTHER_LISTS.values(), ids=OTHER_LISTS)
def test_null_in_any_other_list_is_refused(route, body, web):
    assert "null" in web.call("POST", f"/v1/{route}", body).error(400, "INVALID_ARGUMENT")


def test_null_for_a_whole_field_leaves_it_unset(web):
    assert web.post("/v1/predict", springs(1, 2) | {"velocities": None})["times"] == [0, 1]


def export(web, extra):
    """A model file may hold fields that this server does not know."""
    model = json.dumps(springs(1, 2)["source"]["model"])
    text = f'{{"format": "leastaction-model", "version": 1, "model": {model}, "later": {extra}}}'
    return web.call("POST", "/v1/export", {"source": {"modelFile": text}})


@pytest.mark.parametrize(("opening", "closing"), [("[", "]"), ('{"a":', "}")])
def test_json_may_nest_64_deep(opening, closing, web):
    assert export(web, opening * 63 + "1" + closing * 63).status == 200
    reply = export(web, opening * 64 + "1" + closing * 64)
    assert reply.status == 400 and b"64" in reply.body


def test_brackets_within_a_string_are_no_nesting(web):
    assert export(web, json.dumps('\\"' + "[{" * 1000 + "\\")).status == 200


def test_a_body_of_too_many_parts_is_refused(web):
    reply = web.call("POST", "/v1/datasets", b'{"messages":[%b{}]}' % (b"{}," * 300_001), JSON)
    assert reply.status == 400 and b"300000" in reply.body.replace(b",", b"")


def test_a_message_of_too_many_parts_is_refused(rpc):
    with pytest.raises(grpc.RpcError) as refusal:
        rpc.raw("Predict", field(1, field(2, field(1, b"") * 300_001)))
    assert refusal.value.code().name in ("INVALID_ARGUMENT", "OUT_OF_RANGE")
    assert "300000" in refusal.value.details().replace(",", "")


def test_numbers_do_not_count_as_parts(web):
    dataset = web.post("/v1/datasets", batch([1, 2] * 400_000))
    assert int(dataset["files"][0]["sizeBytes"]) == 8 * 800_000
