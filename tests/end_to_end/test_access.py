"""TLS, client certificates, tokens, and the refusal to serve the network without them."""

import secrets
import ssl
import subprocess
from http.client import HTTPException

import grpc
import pytest

from support.cli import as_json, complaint, output
from support.rpc import SERVICE, Rpc, refused
from support.servers import clean_environment, refusal_to_start
from support.web import Web

WRITER, READER, STRANGER = (secrets.token_hex(16) for _ in range(3))
WRITES = {"UploadDataset", "DeleteDataset", "CreateJob", "CancelJob", "DeleteJob", "Fit"}


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    """An authority, a server and a client that it signed, and a stranger that it did not."""
    folder = tmp_path_factory.mktemp("keys")
    signed = "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:false"
    for name, extra in {
        "ca": "",
        "stranger": "",
        "client": signed,
        "server": f"{signed} -addext subjectAltName=IP:127.0.0.1",
    }.items():
        command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -days 2"
        command += f" -subj /CN={name} -keyout {name}.key -out {name}.pem {extra}"
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return folder


def identity(keys, name):
    return ("--tls-cert", keys / f"{name}.pem", "--tls-key", keys / f"{name}.key")


def https(server, keys, authority="ca", name=None):
    context = ssl.create_default_context(cafile=keys / f"{authority}.pem")
    if name:
        context.load_cert_chain(keys / f"{name}.pem", keys / f"{name}.key")
    return Web(server.http, tls=context)


@pytest.fixture
def guarded(start, tmp_path):
    (tmp_path / "tokens").write_text(f"# The rig\nread-write {WRITER}\n\nread-only {READER}\n")
    server = start("--token-file", tmp_path / "tokens", "--log-level", "debug")
    yield server
    told = server.log() + Web(server.metrics).call("GET", "/metrics").body.decode()
    assert "UNAUTHENTICATED" in server.log()
    assert not any(token in told for token in (WRITER, READER, STRANGER))


def test_tls_on_both_fronts(start, keys, swing):
    server = start(*identity(keys, "server"))
    remote = ("--server", server.grpc)
    job = as_json("fit", swing, *remote, "--tls-ca", keys / "ca.pem")
    assert https(server, keys).finish(job["id"]) == job
    assert "--tls" in complaint(1, "jobs", *remote)
    assert "--tls" in complaint(1, "jobs", *remote, "--tls-ca", keys / "stranger.pem")
    with pytest.raises(ssl.SSLCertVerificationError):
        https(server, keys, "stranger").get("/v1/jobs")
    with pytest.raises((OSError, HTTPException)):
        Web(server.http).get("/v1/jobs")


def test_client_certificates_on_both_fronts(start, keys, swing):
    server = start(*identity(keys, "server"), "--tls-client-ca", keys / "ca.pem")
    remote = ("--server", server.grpc, "--tls-ca", keys / "ca.pem")
    dataset = output("upload", swing, *remote, *identity(keys, "client")).strip()
    assert https(server, keys, name="client").ids("datasets") == [dataset]
    for name in (None, "stranger"):
        complaint(1, "jobs", *remote, *(identity(keys, name) if name else ()))
        with pytest.raises(OSError):
            https(server, keys, name=name).get("/v1/jobs")


def test_every_rpc_needs_a_token_and_writes_need_a_read_write_one(guarded):
    def status(token, method):
        api = Rpc(guarded.grpc, token)
        try:
            reply = api.send() if method.client_streaming else getattr(api, method.name)()
            list(reply if method.server_streaming else [])
        except grpc.RpcError as error:
            return error.code().name
        return "OK"

    for method in SERVICE.methods:
        for token in ("", STRANGER, WRITER[:-1], WRITER + "0"):
            assert status(token, method) == "UNAUTHENTICATED"
        admitted = status(WRITER, method)
        assert admitted in ("OK", "INVALID_ARGUMENT")
        expected = "PERMISSION_DENIED" if method.name in WRITES else admitted
        assert status(READER, method) == expected


def test_every_route_needs_a_token_and_writes_need_a_read_write_one(guarded):
    for pattern, methods in Web(guarded.http).get("/v1/openapi.json")["paths"].items():
        for method, operation in methods.items():
            nobody, stranger, reader, writer = (
                Web(guarded.http, token).call(method.upper(), pattern.replace("{id}", "unknown"))
                for token in ("", STRANGER, READER, WRITER)
            )
            for reply in (nobody, stranger):
                assert STRANGER not in reply.error(401, "UNAUTHENTICATED")
                assert reply.headers["WWW-Authenticate"] == "Bearer"
            assert writer.status in (200, 400, 404)
            assert reader.status == (403 if operation["operationId"] in WRITES else writer.status)
    for path in ("/", "/healthz", "/readyz"):
        assert Web(guarded.http).call("GET", path).status == 200


def test_the_client_takes_a_token_from_a_file_a_flag_or_the_environment(guarded, swing, tmp_path):
    remote = ("--server", guarded.grpc)
    job_id = as_json("fit", swing, *remote, "--token-file", tmp_path / "tokens")["id"]
    assert job_id in output("jobs", *remote, env=clean_environment(LEASTACTION_TOKEN=READER))
    assert "LAW FOUND" in output("watch", job_id, *remote, "--token", READER)
    assert "read-write" in complaint(1, "fit", swing, *remote, "--token", READER)
    assert "--token-file" in complaint(1, "jobs", *remote)
    # A flag wins over the environment.
    stale = clean_environment(LEASTACTION_TOKEN=STRANGER)
    assert job_id in output("jobs", *remote, "--token", READER, env=stale)
    with refused("UNAUTHENTICATED"):
        Rpc(guarded.grpc, STRANGER).GetJob(id=job_id)


@pytest.mark.parametrize(
    "text",
    ["", "# none\n", "read-write tooshort", f"admin {WRITER}", f"read-only {READER} x"],
    ids=["empty", "comment alone", "short token", "unknown access", "extra word"],
)
def test_a_bad_token_file_stops_the_server_without_showing_a_token(text, tmp_path):
    (tmp_path / "tokens").write_text(text)
    message = refusal_to_start(tmp_path / "store.db", "--token-file", tmp_path / "tokens")
    assert "--token-file" in message
    assert not any(token in message for token in (WRITER, READER, "tooshort"))


def test_bad_tls_files_stop_the_server(keys, tmp_path):
    certificate = ("--tls-cert", keys / "server.pem")
    for flags in (certificate, (*certificate, "--tls-key", keys / "client.key")):
        assert "TLS" in refusal_to_start(tmp_path / "store.db", *flags)


@pytest.mark.parametrize("front", ["listen", "http"])
@pytest.mark.parametrize("address", ["0.0.0.0:0", "[::]:0", ":0"])
def test_the_server_refuses_to_listen_beyond_loopback_without_tokens(front, address, tmp_path):
    # The store cannot be opened, so even a server without this guard would never listen.
    message = refusal_to_start(tmp_path / "missing" / "store.db", **{front: address})
    assert all(word in message for word in (address, "--token-file", "--allow-anonymous"))
