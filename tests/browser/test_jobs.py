"""The list of jobs, a job's life, and the ways in which it can end."""

import numpy as np
from playwright.sync_api import expect

from browser.dashboard import DATA, SLOW, TIMES, api, csv, own_server, submit, swing


@own_server()
def test_the_list_starts_empty_and_follows_other_clients(dashboard, page, server):
    dashboard.open()
    expect(dashboard.jobs).to_contain_text("No jobs yet")
    submit(server, DATA / "pendulum.csv")
    dashboard.jobs.get_by_role("link", name="pendulum.csv Law found").click()
    dashboard.wait_for_end()
    page.go_back()
    expect(dashboard.button("Choose files")).to_be_visible()
    page.go_forward()

    page.once("dialog", lambda dialog: dialog.accept())
    dashboard.button("Delete").click()
    expect(dashboard.jobs).to_contain_text("No jobs yet")
    assert api(server, "jobs")["jobs"] == []


@own_server("--workers", 1)
def test_older_jobs_are_shown_on_request(dashboard, server):
    for _ in range(21):
        submit(server, DATA / "pendulum.csv", SLOW)
    dashboard.open()
    expect(dashboard.jobs.get_by_role("link")).to_have_count(20)
    dashboard.button("Show older jobs").click()
    expect(dashboard.jobs.get_by_role("link")).to_have_count(21)
    expect(dashboard.button("Show older jobs")).to_be_hidden()


@own_server("--lease", 2)
def test_a_running_job_is_followed_through_a_reload_and_a_crash_and_cancelled(
    dashboard, page, server
):
    dashboard.allow_failed_requests("net::ERR_")
    job = submit(server, DATA / "double_pendulum.csv", SLOW)
    dashboard.open(job)
    dashboard.wait_for_progress()
    expect(dashboard.card("Front").get_by_role("radio").first).to_be_visible()
    assert "L = " in dashboard.latex()[0]

    with page.expect_request("**/events") as stream:
        page.reload()
    assert int(stream.value.headers["last-event-id"]) > 0
    dashboard.wait_for_progress()

    server.kill()
    expect(page.get_by_text("The server does not answer")).to_be_visible()
    server.start()
    expect(page.get_by_text("The server does not answer")).to_be_hidden()
    dashboard.wait_for_progress()
    dashboard.wait_for_progress()

    dashboard.button("Cancel").click()
    dashboard.wait_for_end("Cancelled")
    expect(dashboard.card("Verdict")).to_contain_text("best model so far")
    expect(dashboard.jobs).to_contain_text("Cancelled")
    assert api(server, f"jobs/{job}")["state"] == "STATE_CANCELLED"


@own_server("--workers", 1)
def test_a_queued_job_can_be_cancelled(dashboard, page, server):
    submit(server, DATA / "double_pendulum.csv", SLOW)
    dashboard.open(submit(server, DATA / "double_pendulum.csv", SLOW))
    expect(page.locator("main")).to_contain_text("Waiting for a worker")
    dashboard.button("Cancel").click()
    expect(dashboard.card("Cancelled")).to_contain_text("before it had a model")


def test_a_failed_job_says_why_and_can_be_corrected(dashboard, page, server, tmp_path):
    dashboard.allow_failed_requests(400)
    # Above a mebibyte a file is first read by its job.
    file = tmp_path / "large.csv"
    file.write_text(csv({"x": np.cos(0.04 * np.arange(120_000))}))
    dashboard.open(submit(server, file, "seed=7"))
    dashboard.wait_for_end("Failed")
    expect(dashboard.alert).to_contain_text("has no time column")

    page.get_by_role("link", name="Fit again").click()
    expect(page.get_by_label("--seed")).to_have_value("7")
    page.get_by_label("--dt").fill("0.02")
    expect(dashboard.card("Traces")).to_be_visible()


def test_noise_is_shown_as_no_law(dashboard):
    noise = np.random.default_rng(1).normal(size=TIMES.size)
    dashboard.drop({"noise.csv": csv({"t": TIMES, "x": noise})})
    dashboard.fit("No law")
    expect(dashboard.card("Verdict").get_by_role("heading")).to_have_text("No law")
    expect(dashboard.card("The law")).to_have_count(0)


def test_an_unknown_job_is_explained(dashboard, page):
    dashboard.allow_failed_requests(404)
    dashboard.open("0123456789abcdef")
    expect(page.get_by_role("heading", level=1)).to_have_text("No such job")


@own_server("--max-upload-bytes", 2000)
def test_a_refused_upload_is_explained(dashboard):
    dashboard.allow_failed_requests(413)
    dashboard.drop({"long.csv": csv({"t": TIMES, "x": swing()})})
    expect(dashboard.alert).to_contain_text("2000")
