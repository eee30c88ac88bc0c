"""Chromium, a real server, and a page that may log no error and call no other host."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from browser.dashboard import DATA, Dashboard, submit
from support.servers import Server

TIMEOUT_MS = 60_000
expect.set_options(timeout=TIMEOUT_MS)


@pytest.fixture(scope="session")
def chromium():
    path = shutil.which("chromium")
    assert path, "these tests need chromium on the PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def page(chromium):
    with chromium.new_context(viewport={"width": 1360, "height": 900}) as context:
        context.set_default_timeout(TIMEOUT_MS)
        yield context.new_page()


@pytest.fixture(scope="session")
def shared_server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server"), "--threads", 1) as server:
        yield server


@pytest.fixture
def server(request, tmp_path):
    """The shared server or, for a test marked by `own_server`, a new one with those flags."""
    if not hasattr(request, "param"):
        yield request.getfixturevalue("shared_server")
        return
    with Server(tmp_path / "server", "--threads", 1, *request.param) as own:
        yield own


@pytest.fixture
def dashboard(page, server):
    watched = Dashboard(page, server)
    yield watched
    watched.check_clean()


@pytest.fixture(scope="session")
def double_pendulum_job(shared_server):
    return submit(shared_server, DATA / "double_pendulum.csv")
