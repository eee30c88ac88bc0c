"""Bad input gets a message that names the cause and the place, and the right status."""

import socket

import pytest

from support.cli import complaint, output
from support.rpc import refused

ROWS = [f"{i / 50},{i * (200 - i)}" for i in range(200)]


def csv(rows):
    return "\n".join(["t,x", *rows, ""]).encode()


# The header is line 1, so ROWS[50] is line 52.
BAD_FILES = {
    "empty": (b"", ["empty"]),
    "header alone": (csv([]), ["no rows"]),
    "binary": (bytes(range(256)) * 8, ["binary"]),
    "long row": (csv([*ROWS[:50], "1,2,3", *ROWS[51:]]), ["line 52", "3 cell"]),
    "short row": (csv([*ROWS[:50], "1", *ROWS[51:]]), ["line 52", "1 cell"]),
    "word": (csv([*ROWS[:50], "1,oops", *ROWS[51:]]), ["line 52", "column 2", "oops"]),
    "too short": (csv(ROWS[:5]), ["too short", "5 row"]),
    "constant": (csv(f"{i / 50},7" for i in range(200)), ["'x'", "constant"]),
    "backwards": (csv([*ROWS[:51], *ROWS[35:]]), ["line 53", "backwards"]),
}


@pytest.mark.parametrize(("content", "words"), BAD_FILES.values(), ids=BAD_FILES)
def test_a_bad_file_is_refused_alike_by_every_front(content, words, tmp_path, remote, web, rpc):
    path = tmp_path / "bad.csv"
    path.write_bytes(content)
    before = web.ids("datasets"), web.ids("jobs")
    for message in (
        complaint(2, "fit", path, *remote),
        complaint(2, "inspect", path, *remote),
        web.call("POST", "/v1/fit?name=bad.csv", content).error(400, "INVALID_ARGUMENT"),
    ):
        assert all(word in message for word in ["bad.csv", *words]), message
    assert (web.ids("datasets"), web.ids("jobs")) == before
    with refused("INVALID_ARGUMENT", *words):
        rpc.CreateJob(dataset_id=rpc.upload(path))


def test_a_large_bad_file_fails_its_job_with_the_same_exit_code(tmp_path):
    path = tmp_path / "large.csv"
    path.write_bytes(csv([*(f"{i},{i % 97}.123456" for i in range(100_000)), "1,2,3", "4,5"]))
    assert "line 100002" in complaint(2, "fit", path)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--coordinates nope", ["--coordinates", "nope", "theta"]),
        ("--time 9", ["--time", "9"]),
        ("--trial nope", ["--trial", "nope"]),
        ("--angles nope", ["--angles", "nope"]),
        ("--coordinates theta --velocities nope", ["--velocities", "nope"]),
        ("--force theta=nope", ["--force", "nope"]),
        ("--force theta", ["--force", "COORDINATE=COL"]),
        ("--dt 0", ["--dt"]),
        ("--dt inf", ["--dt"]),
        ("--dt 1 --time t", ["--dt", "--time"]),
        ("--search magic", ["--search", "magic"]),
        ("--time-limit -1", ["--time-limit"]),
        ("--threads 0", ["--threads"]),
        ("--seed many", ["--seed"]),
        ("--operators tan", ["--operators", "tan"]),
        ("--separator ab", ["--separator"]),
        ("--term cos(phi)", ["phi"]),
        ("--require cos(", ["cos("]),
        ("--fix cos(theta)=big", ["--fix", "big"]),
        ("--no-friction --require R:theta_dot**2", ["friction"]),
        ("--require theta_dot", ["theta_dot", "does not affect"]),
        ("--coordinates \udcff", ["UTF-8"]),
        ("--no-such-flag", ["--no-such-flag"]),
    ],
)
def test_a_bad_flag_is_named(flags, words, swing, remote):
    message = complaint(2, "fit", swing, *flags.split(), *remote)
    assert all(word in message for word in words), message


def test_a_missing_file_is_named_and_the_files_before_it_are_not_kept(swing, tmp_path, remote, web):
    before = web.ids("datasets")
    assert "gone.csv" in complaint(2, "upload", swing, tmp_path / "gone.csv", *remote)
    assert "directory" in complaint(2, "fit", tmp_path, *remote)
    assert web.ids("datasets") == before


def test_a_server_that_is_not_there_is_named(swing):
    # Bound but not listening, so that no other program can have the port.
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        message = complaint(1, "fit", swing, "--server", address)
    assert address in message and "--server" in message


@pytest.mark.parametrize("command", ["jobs", "get 1", "upload a.csv", "fit a.csv --detach"])
def test_what_needs_a_lasting_server_says_so(command):
    assert "--server" in complaint(2, *command.split())


@pytest.mark.parametrize("verb", ["get", "watch", "cancel", "delete", "export"])
def test_an_unknown_job_is_bad_input(verb, remote):
    assert "nosuchjob" in complaint(2, verb, "nosuchjob", *remote)


def test_usage():
    assert "fit" in complaint(2)
    assert "frobnicate" in complaint(2, "frobnicate")
    assert "files" in complaint(2, "fit")
    assert "--as-published" in output("fit", "--help")
