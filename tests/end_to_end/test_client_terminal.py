"""The client at a terminal, under signals, and what it leaves behind."""

import json
import os
import pty
import re
import signal
import termios
from contextlib import suppress
from pathlib import Path

import pytest

from support.cli import LONG_FLAGS, background
from support.servers import clean_environment, client
from support.waiting import PATIENCE, until
from support.web import DATA

LONG_FIT = ("fit", DATA / "double_pendulum.csv", *LONG_FLAGS)


@pytest.fixture
def scratch(tmp_path_factory):
    """A folder for TMPDIR, with a path short enough for a socket."""
    return tmp_path_factory.mktemp("t")


def processes_using(folder):
    found = []
    for path in Path("/proc").glob("[0-9]*/cmdline"):
        with suppress(OSError):
            if f"unix:{folder}/".encode() in path.read_bytes():
                found.append(path.parent.name)
    return found


def await_model(process):
    assert any("L = " in line for line in process.stderr)


def test_a_terminal_gets_a_bar_that_grows_in_place_and_fits_the_width(swing):
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 50))
    shown = b""
    environment = clean_environment(TERM="xterm")
    with background("fit", swing, stdout=terminal, stderr=terminal, env=environment) as process:
        os.close(terminal)
        # Linux ends a terminal's output with an error.
        with suppress(OSError), open(screen, "rb", 0) as reader:
            while part := reader.read(4096):
                shown += part
        assert process.wait(PATIENCE) == 0
    _, *frames, result = shown.decode().split("\r\033[K")
    assert all(re.match(r"[█░]{20} +\d+% ", frame) for frame in frames)
    assert all(len(frame) <= 50 and "\n" not in frame for frame in frames)
    filled = [frame.count("█") for frame in frames]
    assert filled == sorted(filled) and filled[0] < filled[-1]
    assert result.startswith("L =") and "LAW FOUND" in result


@pytest.mark.parametrize("private", [True, False], ids=["private", "remote"])
def test_ctrl_c_cancels_and_keeps_the_best_model(private, start, scratch, tmp_path):
    flags = ["--json", "--save", tmp_path / "best.json"]
    flags += [] if private else ["--server", start().grpc]
    environment = clean_environment(TMPDIR=str(scratch))
    with background(*LONG_FIT, *flags, env=environment, process_group=0) as process:
        await_model(process)
        # A terminal signals the whole foreground group.
        os.killpg(process.pid, signal.SIGINT)
        printed, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == 1 and "cancelled" in errors
    job = json.loads(printed)
    assert job["state"] == "STATE_CANCELLED"
    assert "theta1" in job["result"]["model"]["lagrangian"]
    assert json.loads((tmp_path / "best.json").read_text())["model"] == job["result"]["model"]
    assert not processes_using(scratch) and not list(scratch.iterdir())


@pytest.mark.parametrize("name", ["SIGKILL", "SIGTERM", "SIGHUP"])
def test_a_killed_client_leaves_no_process_socket_or_file(name, scratch):
    with background(*LONG_FIT, env=clean_environment(TMPDIR=str(scratch)), cwd=scratch) as process:
        assert any("reading" in line for line in process.stderr)
        assert len(processes_using(scratch)) == 1
        process.send_signal(signal.Signals[name])
        process.wait(PATIENCE)
    until(lambda: not processes_using(scratch), "the private server has ended")
    assert not list(scratch.iterdir())


@pytest.mark.parametrize(("flags", "code"), [([], 0), (["--time", "nope"], 2)])
def test_a_client_that_ends_by_itself_leaves_nothing(flags, code, swing, scratch):
    run = client("fit", swing, *flags, env=clean_environment(TMPDIR=str(scratch)), cwd=scratch)
    assert run.returncode == code
    assert not processes_using(scratch) and not list(scratch.iterdir())


def test_the_death_of_the_private_server_is_reported(scratch):
    with background(*LONG_FIT, env=clean_environment(TMPDIR=str(scratch))) as process:
        assert any("reading" in line for line in process.stderr)
        [private_server] = processes_using(scratch)
        os.kill(int(private_server), signal.SIGKILL)
        _, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == 1 and "private server ended" in errors
