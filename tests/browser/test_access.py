"""Tokens, and pages on other origins."""

import re
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import pytest
from playwright.sync_api import expect

from browser.dashboard import DATA, SLOW, Dashboard, api, own_server, submit
from support.servers import ROOT, Server

WRITER, READER = "writer-0123456789abcdef", "reader-0123456789abcdef"

# What a page can do about a job: read it, and post a file in a way that needs no permission first.
READ = "url => fetch(url).then(response => response.json()).then(job => job.id, () => 'refused')"
POST = "([url, body]) => fetch(url, { method: 'POST', mode: 'no-cors', body }).catch(() => {})"


@pytest.fixture
def guarded(page, tmp_path):
    """The dashboard of a server with tokens."""
    tokens = tmp_path / "tokens"
    tokens.write_text(f"read-write {WRITER}\nread-only {READER}\n")
    with Server(tmp_path, "--threads", 1, "--token-file", tokens) as server:
        dashboard = Dashboard(page, server)
        dashboard.allow_failed_requests(401, 403)
        yield dashboard
        dashboard.check_clean()
        assert not [url for url in dashboard.requests if WRITER in url or READER in url]


@pytest.fixture(scope="module")
def other_origin():
    """Serves examples/ from a loopback port of its own."""
    handler = partial(SimpleHTTPRequestHandler, directory=ROOT / "examples")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as site:
        Thread(target=site.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{site.server_port}"
        site.shutdown()


def give_token(page, token):
    page.get_by_label("Access token").fill(token)
    page.keyboard.press("Enter")


def follow_in_example(page, origin, server, job):
    page.goto(f"{origin}/follow.html")
    page.get_by_label("Server").fill(server.url)
    page.get_by_label("Job").fill(job)
    page.get_by_role("button", name="Follow").click()


def test_a_token_is_asked_for_once_and_kept_for_the_tab(guarded, page):
    guarded.open()
    give_token(page, "wrong-0123456789abcdef")
    expect(page.get_by_text("does not know that token")).to_be_visible()
    give_token(page, WRITER)
    page.get_by_role("button", name=re.compile("^Pendulum")).click()
    guarded.fit()
    page.reload()
    guarded.wait_for_end()
    assert page.evaluate("Object.values(sessionStorage)") == [WRITER]
    assert page.evaluate("localStorage.length") == 0
    assert page.context.cookies() == []


def test_a_read_only_token_can_watch_but_not_cancel(guarded, page):
    guarded.open(submit(guarded.server, DATA / "double_pendulum.csv", SLOW, WRITER))
    guarded.button("Not now").click()
    expect(guarded.alert).to_contain_text("needs a token")
    guarded.button("Token").click()
    give_token(page, READER)
    guarded.button("Cancel").click()
    expect(guarded.alert).to_contain_text("Your token is read-only")

    guarded.button("Token").click()
    give_token(page, WRITER)
    expect(guarded.alert).to_have_count(0)
    guarded.button("Cancel").click()
    guarded.wait_for_end("Cancelled")


def test_an_allowed_origin_can_follow_read_and_post(page, other_origin, tmp_path):
    with Server(tmp_path, "--threads", 1, "--allow-origin", other_origin) as server:
        job = submit(server, DATA / "pendulum.csv")
        follow_in_example(page, other_origin, server, job)
        expect(page.get_by_role("status")).to_have_text("STATE_SUCCEEDED VERDICT_LAW_FOUND")
        expect(page.locator("#lagrangian")).to_contain_text("cos(theta)")
        assert page.evaluate(READ, f"{server.url}/v1/jobs/{job}") == job
        page.evaluate(POST, [f"{server.url}/v1/fit", (DATA / "pendulum.csv").read_text()])
        assert len(api(server, "jobs")["jobs"]) == 2


@own_server()
def test_by_default_another_origin_can_neither_read_nor_post(page, other_origin, server):
    job = submit(server, DATA / "pendulum.csv")
    follow_in_example(page, other_origin, server, job)
    expect(page.get_by_role("status")).to_contain_text("No events")
    assert page.evaluate(READ, f"{server.url}/v1/jobs/{job}") == "refused"
    page.evaluate(POST, [f"{server.url}/v1/fit", (DATA / "pendulum.csv").read_text()])
    assert len(api(server, "jobs")["jobs"]) == len(api(server, "datasets")["datasets"]) == 1
