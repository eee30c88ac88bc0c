"""Files of each version, which every later release must open whole. Never regenerate them.

Those of version 1 come from a fit of our own simulation of PENDULUM, and model-2.json from one of
x'' + 0.2 x' + 9 x = 3 cos(1.7 t + 0.5) - 2 voltage(t - 0.06). model-3.json comes from a log of
our simulated industrial arm of three joints. For a new version, add files here.
"""

import json
import runpy
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from end_to_end.recordings import TIMES, noisy, pushed, wobble, write
from support import arms
from support.arm_judge import torque_error
from support.cli import as_json, complaint, output, table
from support.stores import Store
from support.systems import PENDULUM, Law
from support.web import Web, whole_history

HERE = Path(__file__).parent
MODEL_FILE = HERE / "model-1.json"
SAVED = json.loads(MODEL_FILE.read_text())
DRIVEN_FILE = HERE / "model-2.json"
ARM_FILE = HERE / "model-3.json"
STATES = np.random.default_rng(0).uniform(-1.5, 1.5, (50, 2))


def holds(new, old):
    """Whether all of `old` is in `new`, to which a later release may have added fields."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.fixture
def old_store(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript((HERE / "store-1.sql").read_text())
    return Store(str(tmp_path / "old.db"))


def test_a_version_1_store_keeps_its_job_events_and_result(start, old_store):
    stored_events = old_store.count("events")
    web = Web(start(store=old_store).http)
    [job_id] = web.ids("jobs")
    events = list(web.events(job_id))
    job = whole_history(events)
    assert len(events) == stored_events and job == web.job(job_id)
    assert any("best" in event.get("progress", {}) for event in events)
    assert (job["state"], job["title"]) == ("STATE_SUCCEEDED", "text.csv and 1 more")
    assert (job["readOptions"]["time"], job["fitOptions"]["seed"]) == ("t", "7")
    result = job["result"]
    assert result["verdict"] == "VERDICT_LAW_FOUND" and holds(result["model"], SAVED["model"])
    assert all(result[part] for part in ("front", "validation", "ranges", "reading", "traces"))
    assert web.post("/v1/jobs", {"requestId": "first"}) == job


def test_a_version_1_store_keeps_its_text_and_samples_and_takes_new_jobs(start, old_store):
    web = Web(start(store=old_store).http)
    [dataset] = web.ids("datasets")
    assert web.post("/v1/datasets?request_id=first", b"1,2")["id"] == dataset
    result = web.finish(web.post("/v1/jobs", {"datasetId": dataset})["id"])["result"]
    assert [file["rowCount"] for file in result["reading"]["files"]] == ["60", "60"]
    assert PENDULUM.distance(Law.of(result["model"]), STATES) < 5e-3


def test_a_version_1_model_file_opens_whole_and_forecasts(remote):
    assert holds(as_json("export", MODEL_FILE, *remote)["model"], SAVED["model"])
    rows = table(output("predict", MODEL_FILE, "--start", "1", "--duration", 2, *remote))
    expected = Law.of(SAVED["model"]).simulate([1, 0], rows[:, 0])
    np.testing.assert_allclose(rows[:, 1:], expected, atol=1e-6)


def driven(t):
    return 3 * np.cos(1.7 * t + 0.5) - 2 * wobble(t - 0.06)


def test_a_version_2_model_file_opens_whole_and_keeps_its_version(remote):
    exported = json.loads(output("export", DRIVEN_FILE, "--format", "model", *remote))
    assert exported["version"] == 2 and holds(exported, json.loads(DRIVEN_FILE.read_text()))


def test_a_version_2_model_file_forecasts_with_its_input_delay_and_drive(remote, tmp_path):
    forces = write(tmp_path / "u.csv", {"t": TIMES - 1, "voltage": wobble(TIMES - 1)})
    rows = table(output("predict", DRIVEN_FILE, "--start", "1", "--forces", forces, *remote))
    # Within the noise of the recording that it was fitted to.
    np.testing.assert_allclose(rows[:, 1], pushed(driven, rows[:, 0]), atol=1e-3)


def test_a_version_2_model_file_holds_on_its_rig(remote, tmp_path):
    columns = {"t": TIMES, "x": noisy(pushed(driven), seed=1), "voltage": wobble(TIMES)}
    score = as_json("score", DRIVEN_FILE, write(tmp_path / "later.csv", columns), *remote)
    assert score["standing"] == "STANDING_HOLDS"


def test_a_version_3_model_file_opens_whole_and_keeps_its_version(remote):
    exported = json.loads(output("export", ARM_FILE, "--format", "model", *remote))
    assert exported["version"] == 3 and holds(exported, json.loads(ARM_FILE.read_text()))


def test_a_version_3_model_file_gives_its_arms_torques_and_holds(remote, tmp_path):
    arm = arms.industrial(3)
    output("export", ARM_FILE, "--format", "python", "-o", tmp_path / "arm.py", *remote)
    inverse_dynamics = runpy.run_path(tmp_path / "arm.py")["inverse_dynamics"]
    motion = arm.move(np.random.default_rng(2), step=0.5)
    torques = np.array(list(map(inverse_dynamics, motion.q, motion.v, motion.a)))
    assert torque_error(torques, arm.torques(motion), axis=0).max() < 0.01
    score = as_json("score", ARM_FILE, arms.record(tmp_path / "later.csv", arm, seed=3), *remote)
    assert score["standing"] == "STANDING_HOLDS"


def test_a_model_that_needs_nothing_new_is_still_written_as_version_1(remote):
    assert json.loads(output("export", MODEL_FILE, "--format", "model", *remote))["version"] == 1


def test_a_new_field_in_a_model_file_is_ignored(remote, tmp_path):
    (tmp_path / "new.json").write_text(json.dumps(SAVED | {"licence": {"name": "MIT"}}))
    assert output("export", tmp_path / "new.json", *remote) == output("export", MODEL_FILE, *remote)


@pytest.mark.parametrize(
    ("text", "word"),
    [
        (json.dumps(SAVED | {"version": 1000}), "upgrade"),
        (json.dumps(SAVED | {"format": "other"}), "not a model file"),
        (json.dumps(SAVED)[:100], "model file"),
    ],
    ids=["later version", "other format", "cut"],
)
def test_any_other_file_is_refused(text, word, remote, tmp_path):
    (tmp_path / "other.json").write_text(text)
    assert word in complaint(2, "export", tmp_path / "other.json", *remote)
