"""Both fronts behind a real nginx, with the configuration in deploy/nginx."""

import re
from urllib.parse import urljoin, urlsplit

import pytest

from support.cli import background, output
from support.nginx import PREFIX, Nginx
from support.servers import client
from support.waiting import PATIENCE, until
from support.web import Web, metrics, whole_history


def test_large_uploads_and_live_events_pass_on_both_fronts(start, tmp_path):
    server = start()
    rows = b"1,2\n" * (3 << 20)
    (tmp_path / "large.csv").write_bytes(rows)
    with Nginx(tmp_path / "nginx", server) as nginx:
        direct, web = Web(server.http), Web(nginx.http, prefix=PREFIX)
        web.post("/v1/datasets", rows)
        output("upload", tmp_path / "large.csv", "--server", nginx.grpc)
        stored = direct.get("/v1/datasets")["datasets"]
        assert [int(dataset["files"][0]["sizeBytes"]) for dataset in stored] == [len(rows)] * 2
        job_id = web.fit_long()
        events = web.events(job_id)
        first = next(events)
        web.post(f"/v1/jobs/{job_id}/cancel")
        assert whole_history([first, *events])["state"] == "STATE_CANCELLED"


@pytest.mark.parametrize("page", ["/", "/?score=a/b", "/jobs", "/jobs/1", "/jobs/1/"])
def test_each_page_names_its_files_within_the_prefix(page, server, tmp_path):
    with Nginx(tmp_path, server) as nginx:
        web = Web(nginx.http)
        links = re.findall(r'(?:href|src)="([^"#]+)"', web.call("GET", PREFIX + page).body.decode())
        paths = {urlsplit(urljoin(nginx.url + page, link)).path for link in links}
        assert {f"{PREFIX}/", f"{PREFIX}/js/main.js", f"{PREFIX}/css/base.css"} <= paths
        for path in paths - {f"{PREFIX}/"}:
            reply = web.call("GET", path)
            assert reply.status == 200 and reply.headers.get_content_type() != "text/html"


@pytest.mark.parametrize("fault", ["stream", "connection"])
def test_the_clients_watch_resumes_after_a_reset(fault, start, tmp_path):
    server = start("--workers", 1)
    web = Web(server.http)
    # A job that waits is silent.
    running, waiting = web.fit_long(), web.fit_long("time_limit=1")
    changes = {"grpc_read_timeout 1h": "grpc_read_timeout 500ms"} if fault == "stream" else {}
    with (
        Nginx(tmp_path / "nginx", server, changes) as nginx,
        background("watch", waiting, "--json", "--server", nginx.grpc) as watcher,
    ):
        until(lambda: metrics(server)["watchers"], "the client watches")
        if fault == "stream":
            until(lambda: watcher.poll() or nginx.log().count("timed out") > 2, "it was reset")
        else:
            nginx.kill()
            until(lambda: not metrics(server)["watchers"], "the watch is cut")
            nginx.start()
        web.cancel(running)
        printed, complaints = watcher.communicate(timeout=PATIENCE)
    assert "STATE_SUCCEEDED" in printed, complaints
    direct = client("watch", waiting, "--json", "--server", server.grpc)
    assert (watcher.returncode, printed) == (direct.returncode, direct.stdout)
