"""Hosts with IPv6 alone, IPv4 alone or both. Each is a network namespace with only its loopback."""

import json
import subprocess

import pytest

from support.servers import BIN, clean_environment

IPV4, IPV6 = "127.0.0.1", "[::1]"
HOSTS = {
    "IPv6 alone": ("ip address del 127.0.0.1/8 dev lo", [IPV6]),
    "IPv4 alone": ("ip address del ::1/128 dev lo", [IPV4]),
    "both": ("true", [IPV4, IPV6]),
}


def namespace(change):
    """A command that runs its arguments on a new host."""
    script = f'PATH=$PATH:/usr/sbin && ip link set lo up && {change} && exec "$@"'
    wrapper = ["unshare", "--net", "sh", "-c", script, "sh"]
    trial = subprocess.run([*wrapper, "true"], capture_output=True, text=True)
    if trial.returncode:
        pytest.skip(f"no network namespace can be made here: {trial.stderr.strip()}")
    return wrapper


def beside(server, *command):
    entering = ["nsenter", "--net", "--target", str(server.process.pid)]
    return subprocess.check_output([*entering, *command], timeout=90, env=clean_environment())


def assert_serves(server, host, swing):
    grpc, http, metrics = (
        f"{host}:{address.rsplit(':', 1)[1]}"
        for address in (server.grpc, server.http, server.metrics)
    )
    curl = ["curl", "--silent", "--show-error", "--fail", "--globoff", "--noproxy", "*"]
    assert beside(server, *curl, f"http://{metrics}/readyz") == b"ok\n"
    job = json.loads(beside(server, *curl, "--data-binary", f"@{swing}", f"http://{http}/v1/fit"))
    assert b"LAW FOUND" in beside(server, BIN / "leastaction", "watch", job["id"], "--server", grpc)


@pytest.mark.parametrize("wildcard", ["0.0.0.0", "[::]"])
@pytest.mark.parametrize(("change", "addresses"), HOSTS.values(), ids=HOSTS)
def test_a_wildcard_listens_on_whatever_the_host_has(change, addresses, wildcard, start, swing):
    server = start("--allow-anonymous", host=wildcard, wrapper=namespace(change))
    for address in addresses:
        assert_serves(server, address, swing)


def test_ipv6_loopback_needs_no_token(start, swing):
    assert_serves(start(host=IPV6, wrapper=namespace(HOSTS["IPv6 alone"][0])), IPV6, swing)
