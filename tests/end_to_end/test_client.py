"""The client's verbs, their output and their exit codes."""

import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from support.cli import LONG_FLAGS, as_json, background, complaint, output
from support.servers import clean_environment, client
from support.systems import PENDULUM, Law
from support.web import DATA, Web, whole_history

STATES = np.random.default_rng(0).uniform(-2, 2, (50, 2))


def test_fit_alone_prints_the_law_and_sends_progress_to_stderr(swing):
    run = client("fit", swing)
    assert run.returncode == 0
    assert float(re.search(r"\+ (\S+) cos\(theta\)", run.stdout)[1]) == pytest.approx(9, rel=1e-3)
    assert "LAW FOUND" in run.stdout and "held-out RMS error" in run.stdout
    assert "searching" in run.stderr and "searching" not in run.stdout
    assert "\033" not in run.stderr


def test_json_has_the_fixed_fields(swing, remote):
    job = as_json("fit", swing, *remote)
    assert job["id"] and job["state"] == "STATE_SUCCEEDED"
    assert job["result"]["verdict"] == "VERDICT_LAW_FOUND"
    model = job["result"]["model"]
    assert [coordinate["name"] for coordinate in model["coordinates"]] == ["theta"]
    assert model["lagrangian"].startswith("0.5*theta_dot**2 + ")
    assert PENDULUM.distance(Law.of(model), STATES) < 2e-3


def test_a_private_server_gives_the_same_law_from_standard_input(swing, swing_job):
    run = client("fit", "-", "--json", "--quiet", input=swing.read_text())
    assert (run.returncode, run.stderr) == (0, "")
    assert Law.of(json.loads(run.stdout)["result"]["model"]) == Law.of(swing_job["result"]["model"])


def test_no_law_is_still_exit_code_zero(tmp_path, remote):
    np.savetxt(tmp_path / "noise.csv", np.random.default_rng(1).normal(size=400))
    job = as_json("fit", tmp_path / "noise.csv", "--dt", 0.01, *remote)
    assert job["result"]["verdict"] == "VERDICT_NO_LAW"


def test_a_detached_job_is_watched_listed_fetched_and_deleted(swing, remote):
    printed = output("fit", swing, "--detach", *remote)
    assert re.fullmatch(r"\w+\n", printed)
    job_id = printed.strip()
    events = [json.loads(line) for line in output("watch", job_id, "--json", *remote).splitlines()]
    assert whole_history(events) == as_json("get", job_id, *remote)
    rest = output("watch", job_id, "--json", "--after", 2, *remote).splitlines()
    assert [json.loads(line) for line in rest] == events[2:]
    assert "LAW FOUND" in output("watch", job_id, *remote)
    assert "cos(theta)" in output("get", job_id, *remote)
    _, row = output("jobs", "--limit", 1, "--state", "succeeded", *remote).splitlines()
    assert row.startswith(job_id) and row.endswith("swing.csv")
    assert job_id not in output("jobs", "--state", "failed", *remote)
    assert output("delete", job_id, *remote) == ""
    assert job_id in complaint(2, "get", job_id, *remote)


def test_an_upload_is_inspected_fitted_and_deleted(swing, server):
    by_variable = {"env": clean_environment(LEASTACTION_SERVER=server.grpc)}
    dataset = output("upload", swing, **by_variable).strip()
    [listed] = as_json("datasets", "--limit", 1, **by_variable)["datasets"]
    assert (listed["id"], int(listed["files"][0]["sizeBytes"])) == (dataset, swing.stat().st_size)
    assert as_json("inspect", "--dataset", dataset, **by_variable)["rowCount"] == "400"
    assert as_json("fit", "--dataset", dataset, **by_variable)["datasetId"] == dataset
    output("delete", "--dataset", dataset, **by_variable)
    assert dataset not in output("datasets", **by_variable)


def test_a_repeated_request_id_gives_the_same_job(swing, remote):
    first, second = (as_json("fit", swing, "--request-id", "client", *remote) for _ in range(2))
    assert first == second


def test_a_refused_fit_leaves_an_earlier_upload_of_the_same_request_id(swing, remote, web):
    dataset = output("upload", swing, "--request-id", "kept", *remote).strip()
    complaint(2, "fit", swing, "--request-id", "kept", "--time", "nope", *remote)
    assert dataset in web.ids("datasets")


def test_cancel_stops_a_job_that_delete_would_not(start):
    server = start()
    remote = ("--server", server.grpc)
    job_id = output("fit", DATA / "double_pendulum.csv", *LONG_FLAGS, "--detach", *remote).strip()
    assert "cancel it first" in complaint(1, "delete", job_id, *remote)
    assert job_id in output("cancel", job_id, *remote)
    run = client("watch", job_id, *remote)
    assert run.returncode == 1 and "cancelled" in run.stderr


def test_a_watch_outlasts_a_restart_of_the_server(start):
    server = start()
    web = Web(server.http)
    job_id = web.fit_long()
    with background("watch", job_id, "--json", "--server", server.grpc) as watcher:
        lines = [watcher.stdout.readline() for _ in range(2)]
        server.kill()
        server.start()
        web.cancel(job_id)
        lines += watcher.stdout
    assert whole_history([json.loads(line) for line in lines])["state"] == "STATE_CANCELLED"


def test_plot_and_save_write_their_files(swing, tmp_path):
    plot, saved = tmp_path / "fit.svg", tmp_path / "model.json"
    job = as_json("fit", swing, "--plot", plot, "--save", saved)
    file = json.loads(saved.read_text())
    assert file == {"format": "leastaction-model", "version": 1, "model": job["result"]["model"]}
    picture = ElementTree.parse(plot).getroot()
    assert picture.tag == "{http://www.w3.org/2000/svg}svg"
    words = " ".join(picture.itertext())
    assert all(word in words for word in ("theta", "data", "forecast"))
    paths = [path.get("d") for path in picture.iterfind(".//{*}path")]
    assert sum(len(re.findall(r"[\d.]+", path)) > 100 for path in paths) >= 3
    assert not any("nan" in path for path in paths)


def test_names_stay_text_in_a_plot_and_on_the_terminal(swing, tmp_path, remote):
    path = tmp_path / "<script>&\033[2J.csv"
    path.write_text(swing.read_text().replace("theta", "<b>&theta"))
    printed = output("fit", path, "--details", "--plot", tmp_path / "fit.svg", *remote)
    assert "\033" not in printed + output("jobs", *remote)
    tags = {element.tag.split("}")[1] for element in ElementTree.parse(tmp_path / "fit.svg").iter()}
    assert "text" in tags and not tags & {"script", "b"}


def test_an_output_that_cannot_be_written_is_an_error(swing_job, remote, tmp_path):
    target = tmp_path / "missing" / "model.py"
    run = client("export", swing_job["id"], "--output", target, *remote)
    assert run.returncode in (1, 2) and str(target) in run.stderr


def test_inspect_says_how_each_column_was_read(swing, tmp_path, remote, web):
    times, angles = np.loadtxt(swing, delimiter=",", skiprows=1).T
    rows = [f"{1000 * t:.0f};{np.degrees(a):.3f};21.5" for t, a in zip(times, angles, strict=True)]
    text = "\r\n".join(["Rig 4", "t / ms;angle (°);temperature", *rows]).replace(".", ",")
    path = tmp_path / "export.txt"
    path.write_text(text, "utf-16")
    before = web.ids("datasets")
    reading = as_json("inspect", path, *remote)
    assert web.ids("datasets") == before
    roles = [column["role"] for column in reading["files"][0]["columns"]]
    assert roles == ["ROLE_TIME", "ROLE_COORDINATE", "ROLE_LEFT_OUT"]
    assert reading["stepSeconds"] == pytest.approx(0.04)
    assert reading["coordinates"][0]["unit"] == "rad"
    printed = output("inspect", path)
    assert all(word in printed for word in ("UTF-16", "semicolon", "'temperature' is left out"))


def test_the_server_flag_wins_over_the_environment(start, server, swing):
    other = start()
    environment = clean_environment(LEASTACTION_SERVER=server.grpc)
    dataset = output("upload", swing, "--server", other.grpc, env=environment).strip()
    assert Web(other.http).ids("datasets") == [dataset]
