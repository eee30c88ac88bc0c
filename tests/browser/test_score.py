"""Scoring a law on other recordings."""

import numpy as np
import pytest
from playwright.sync_api import expect
from pytest import approx

from browser.dashboard import DROP, TIMES, api, csv, numbers, ringing, submit
from support.web import Web


def recording(rate, seed):
    return csv({"t": TIMES, "x": ringing(TIMES, rate, 0.1 / rate, seed)})


@pytest.fixture(scope="module")
def job(shared_server, tmp_path_factory):
    file = tmp_path_factory.mktemp("score") / "before.csv"
    file.write_text(recording(4, seed=0))
    job = submit(shared_server, file)
    Web(shared_server.http).finish(job)
    return job


def score(dashboard, text):
    dashboard.page.evaluate(DROP, {"after.csv": text})
    dashboard.button("Score").click()
    dashboard.settle()


def test_a_jobs_law_shows_which_coefficient_has_moved(dashboard, page, server, job):
    dashboard.open(job)
    page.get_by_role("link", name="Score it on other recordings").click()
    score(dashboard, recording(4.2, seed=1))
    expect(dashboard.card("Standing")).to_contain_text("The law has changed")
    moved = dashboard.card("Shifts").get_by_role("row").filter(has_text="Moved")
    assert numbers(moved) == approx([-(4.2**2) / 2], rel=0.005)
    times, data, model = dashboard.plotted("x: data and free run")
    assert data == approx(ringing(times, 4.2, 0.1 / 4.2), abs=0.01)
    free_run = dashboard.card("Errors").get_by_role("cell").last.inner_text()
    assert float(free_run) == approx(np.sqrt(np.mean((data - model) ** 2)), rel=0.05)
    assert "after.csv" not in str(api(server, "datasets"))


def test_a_saved_law_holds_on_the_same_rig(dashboard, page, server, job):
    dashboard.allow_failed_requests(400)
    request = {"source": {"jobId": job}, "format": "FORMAT_MODEL"}
    saved = Web(server.http).post("/v1/export", request)["text"]

    def choose(text):
        file = {"name": "model.json", "mimeType": "application/json", "buffer": text.encode()}
        page.get_by_label("Model file", exact=True).set_input_files(file)

    page.goto(f"{server.url}/?score")
    dashboard.button("Score").click()
    expect(dashboard.alert).to_contain_text("Choose a job")
    choose("no model")
    score(dashboard, recording(4, seed=2))
    expect(dashboard.alert).to_contain_text("model")
    choose(saved)
    score(dashboard, recording(4, seed=2))
    expect(dashboard.card("Standing")).to_contain_text("The law holds")
    expect(dashboard.card("Shifts")).not_to_contain_text("Moved")
    # What is left is the noise.
    free_run = dashboard.card("Errors").get_by_role("cell").last.inner_text()
    assert float(free_run) == approx(1e-3, rel=0.5)
    page.set_viewport_size({"width": 340, "height": 700})
    page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth")
