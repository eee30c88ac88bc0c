"""The dashboard under a path prefix, behind a real nginx."""

import pytest
from playwright.sync_api import expect

from browser.dashboard import DATA, SLOW, Dashboard, own_server, submit
from support.nginx import Nginx


@pytest.fixture
def nginx(request, server, tmp_path):
    with Nginx(tmp_path / "nginx", server, getattr(request, "param", None)) as proxy:
        yield proxy


@pytest.fixture
def dashboard(page, nginx):
    """It may call nothing outside the prefix."""
    watched = Dashboard(page, nginx)
    yield watched
    watched.check_clean()


@pytest.mark.parametrize(
    "nginx",
    [{}, {"proxy_set_header Host $http_host;": ""}],
    ids=["the host is kept", "the host is rewritten"],
    indirect=True,
)
def test_every_page_and_link_stays_under_the_prefix(dashboard, page, nginx):
    def links():
        found = page.locator("a[href]").evaluate_all("links => links.map(link => link.href)")
        assert all(link.startswith(f"{nginx.url}/") for link in found), found

    dashboard.open()
    page.get_by_role("button", name="Pendulum Wide swings").click()
    dashboard.fit()
    assert page.url.startswith(f"{nginx.url}/jobs/")
    job_page = page.url
    links()
    page.get_by_role("link", name="New fit").click()
    expect(page).to_have_url(f"{nginx.url}/")

    page.goto(job_page)
    dashboard.wait_for_end()
    assert "cos" in dashboard.latex()[0]
    expect(dashboard.jobs.locator("[aria-current=page]")).to_have_count(1)
    links()
    page.get_by_role("link", name="Score it on other recordings").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Does a law still hold?")
    links()
    page.go_back()
    page.get_by_role("link", name="Fit again").click()
    expect(dashboard.card("Traces")).to_be_visible()
    page.go_back()
    page.once("dialog", lambda dialog: dialog.accept())
    dashboard.button("Delete").click()
    expect(page).to_have_url(f"{nginx.url}/")


@own_server("--lease", 2)
def test_a_job_is_followed_through_a_reset_and_a_bad_gateway(dashboard, page, server, nginx):
    dashboard.allow_failed_requests("net::ERR_", 502)
    banner = page.get_by_text("The server does not answer")
    dashboard.open(submit(server, DATA / "double_pendulum.csv", SLOW))
    dashboard.wait_for_progress()

    nginx.kill()
    expect(banner).to_be_visible()
    with page.expect_request("**/events") as stream:
        nginx.start()
    assert int(stream.value.headers["last-event-id"]) > 0
    dashboard.wait_for_progress()

    with page.expect_response(lambda response: response.status == 502):
        server.kill()
    expect(banner).to_be_visible()
    server.start()
    expect(banner).to_be_hidden()
    dashboard.wait_for_progress()
    dashboard.button("Cancel").click()
    dashboard.wait_for_end("Cancelled")
