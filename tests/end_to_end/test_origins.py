"""Which web pages may call a local server. The names here appear in headers only."""

import pytest

from support.web import Web

FRIEND = "https://lab.example"


@pytest.mark.parametrize("origin", [FRIEND, "null", "http://127.0.0.1:1"])
def test_by_default_a_foreign_page_can_neither_read_nor_post(origin, web, swing, swing_job):
    before = web.ids("datasets")
    for method, path, body in [
        ("GET", "/v1/jobs", None),
        ("GET", f"/v1/jobs/{swing_job['id']}/events", None),
        ("OPTIONS", "/v1/fit", None),
        ("POST", "/v1/fit", swing.read_bytes()),
    ]:
        reply = web.call(method, path, body, {"Origin": origin, "Content-Type": "text/plain"})
        assert "--allow-origin" in reply.error(403, "PERMISSION_DENIED")
        assert "Access-Control-Allow-Origin" not in reply.headers
    assert web.ids("datasets") == before


def test_the_servers_own_page_may_post(server, web):
    assert web.call("POST", "/v1/datasets", b"1,2", {"Origin": server.url}).ok()["id"]


def test_a_listed_origin_is_let_in_and_no_other(start, swing):
    web = Web(start("--allow-origin", f"{FRIEND},http://other.example:3000").http)
    asking = {"Origin": FRIEND, "Access-Control-Request-Method": "DELETE"}
    preflight = web.call("OPTIONS", "/v1/jobs/1", None, asking)
    assert preflight.status == 204
    assert "DELETE" in preflight.headers["Access-Control-Allow-Methods"]
    for header in ("Authorization", "Content-Type", "Last-Event-ID"):
        assert header in preflight.headers["Access-Control-Allow-Headers"]
    for path in ("/v1/jobs", "/v1/jobs/unknown", f"/v1/jobs/{web.fit(swing)}/events"):
        reply = web.call("GET", path, None, {"Origin": FRIEND})
        assert reply.headers["Access-Control-Allow-Origin"] == FRIEND
        assert reply.headers["Vary"] == "Origin"
    for near in (f"{FRIEND}.example", f"{FRIEND}:8443", "http://lab.example"):
        web.call("GET", "/v1/jobs", None, {"Origin": near}).error(403, "PERMISSION_DENIED")


def test_a_local_server_answers_only_to_local_and_listed_names(start):
    web = Web(start("--allow-host", "proxy.example").http)
    for host in ("localhost:80", "127.0.0.1", "[::1]:80", "proxy.example:443"):
        assert web.call("GET", "/v1/jobs", None, {"Host": host}).status == 200
    for host in ("page.example", "localhost.example", "127.0.0.1.example:80"):
        reply = web.call("GET", "/v1/jobs", None, {"Host": host, "Origin": f"http://{host}"})
        assert "--allow-host" in reply.error(403, "PERMISSION_DENIED")


def test_the_browsers_word_counts_where_a_proxy_has_rewritten_the_host(web):
    def post(site):
        return web.call("POST", "/v1/datasets", b"1,2", {"Origin": FRIEND, "Sec-Fetch-Site": site})

    assert post("same-origin").ok()["id"]
    for site in ("same-site", "cross-site", "none"):
        post(site).error(403, "PERMISSION_DENIED")
    rebound = {"Host": "page.example", "Sec-Fetch-Site": "same-origin"}
    web.call("GET", "/v1/jobs", None, rebound).error(403, "PERMISSION_DENIED")
