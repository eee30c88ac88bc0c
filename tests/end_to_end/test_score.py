"""Scoring a saved law on another recording, by the client and over HTTP."""

import json

import numpy as np
import pytest

from end_to_end.recordings import TIMES, noisy, pushed, ring, wobble, write
from support.cli import as_json, complaint, output

RECORDINGS = {
    "same": (-0.8 * ring(TIMES + 0.4), "HOLDS"),
    "stiffer": (ring(stiffness=9.18), "CHANGED"),
    "more damped": (ring(damping=0.24), "CHANGED"),
    "random": (noisy(0 * TIMES, 0.05, seed=7).cumsum(), "BROKEN"),
}


def record(folder, x, **others):
    return write(folder / "later.csv", {"t": TIMES, "x": noisy(x, seed=1)} | others)


@pytest.fixture(scope="module")
def saved(tmp_path_factory, remote):
    folder = tmp_path_factory.mktemp("score")
    path = write(folder / "first.csv", {"t": TIMES, "x": noisy(ring())})
    output("fit", path, "--save", folder / "model.json", *remote)
    return folder / "model.json"


@pytest.mark.parametrize("kind", RECORDINGS)
def test_the_standing_is_the_same_by_every_route(kind, saved, tmp_path, remote, web):
    x, standing = RECORDINGS[kind]
    path = record(tmp_path, x)
    assert standing in output("score", saved, path, *remote)
    assert as_json("score", saved, path, *remote)["standing"] == f"STANDING_{standing}"
    dataset = web.post("/v1/datasets", path.read_bytes())["id"]
    request = {"source": {"modelFile": saved.read_text()}, "datasetId": dataset}
    assert web.post("/v1/score", request)["standing"] == f"STANDING_{standing}"


def test_a_free_run_misses_by_what_the_changed_damping_makes(saved, tmp_path, remote):
    # The saved law's closest motion to the recording, from any start.
    x = RECORDINGS["more damped"][0]
    motions = np.column_stack([ring(), ring(derivative=1)])
    least = np.sqrt(np.linalg.lstsq(motions, x, rcond=None)[1][0] / len(x))
    from_the_same_start = np.sqrt(np.mean((x - ring()) ** 2))
    [error] = as_json("score", saved, record(tmp_path, x), *remote)["freeRunErrors"]
    assert 0.95 * least < error < 1.05 * from_the_same_start


@pytest.mark.parametrize(
    ("kind", "part", "value"), [("stiffer", "L", -9.18 / 2), ("more damped", "R", 0.24 / 2)]
)
def test_only_the_coefficient_that_moved_is_named(kind, part, value, saved, tmp_path, remote):
    shifts = as_json("score", saved, record(tmp_path, RECORDINGS[kind][0]), *remote)["shifts"]
    [shift] = [shift for shift in shifts if shift["moved"]]
    assert (shift["part"], shift["measured"]) == (part, pytest.approx(value, rel=5e-3))
    difference = shift["measured"] - shift["saved"]
    assert shift["deviations"] == pytest.approx(difference / shift["standardError"])


@pytest.mark.parametrize(("stiffness", "standing"), [(9, "HOLDS"), (9.18, "CHANGED")])
def test_a_model_written_by_hand_is_scored(stiffness, standing, tmp_path, remote):
    model = {
        "coordinates": [{"name": "x"}],
        "lagrangian": "x_dot**2/2 - 9*x**2/2",
        "dissipation": "0.1*x_dot**2",
    }
    path = tmp_path / "hand.json"
    path.write_text(json.dumps({"format": "leastaction-model", "version": 1, "model": model}))
    assert standing in output("score", path, record(tmp_path, ring(stiffness=stiffness)), *remote)


@pytest.mark.parametrize(("gain", "moved"), [(2, []), (2.2, ["Q"])])
def test_a_model_with_an_input_is_scored(gain, moved, tmp_path, remote):
    model = tmp_path / "model.json"
    first = {"t": TIMES, "x": noisy(pushed(lambda t: 2 * wobble(t))), "voltage": wobble(TIMES)}
    output("fit", write(tmp_path / "first.csv", first), "--save", model, *remote)
    x = pushed(lambda t: gain * wobble(25 - t))
    score = as_json("score", model, record(tmp_path, x, voltage=wobble(25 - TIMES)), *remote)
    assert score["standing"] == ("STANDING_CHANGED" if moved else "STANDING_HOLDS")
    assert [shift["part"] for shift in score["shifts"] if shift["moved"]] == moved
    assert "voltage" in complaint(2, "score", model, record(tmp_path, x), *remote)


def test_a_drive_may_start_at_another_phase(tmp_path, remote):
    def driven(phase):
        return pushed(lambda t: 3 * np.cos(4.6 * t + phase))

    model = tmp_path / "model.json"
    first = write(tmp_path / "first.csv", {"t": TIMES, "x": noisy(driven(0.5))})
    output("fit", first, "--save", model, *remote)
    assert "HOLDS" in output("score", model, record(tmp_path, driven(2.5)), *remote)


def test_a_recording_of_other_columns_is_refused(saved, tmp_path, remote):
    columns = {"t": TIMES, "a": noisy(ring()), "b": noisy(ring(stiffness=20))}
    assert "x" in complaint(2, "score", saved, write(tmp_path / "other.csv", columns), *remote)


def test_a_request_needs_a_model_and_a_dataset(saved, web):
    request = {"source": {"modelFile": saved.read_text()}, "datasetId": "absent"}
    web.call("POST", "/v1/score", request).error(404, "NOT_FOUND")
    web.call("POST", "/v1/score", {}).error(400, "INVALID_ARGUMENT")
