"""The one server of an interpreter: its life, Ctrl-C, threads and forks."""

import json
import os
import pty
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from support.waiting import until

PRELUDE = """
import json, os, signal, sys, threading, leastaction
from leastaction._private_server import private_server
signal.signal(signal.SIGINT, signal.default_int_handler)
path = leastaction.example("pendulum.csv")
def say(*values): print(json.dumps(values), flush=True)
def server(): return private_server()._process.pid
def fit(): return leastaction.fit(path, quiet=True).verdict
"""


@contextmanager
def interpreter(script, **options):
    """Yields the process, a function that reads what it says next, and its temporary folder."""
    with tempfile.TemporaryDirectory() as folder:
        settings = os.environ | {"TMPDIR": folder}
        settings.pop("GRPC_ENABLE_FORK_SUPPORT", None)
        with subprocess.Popen(
            [sys.executable, "-W", "error::ResourceWarning", "-c", PRELUDE + script],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=settings,
            start_new_session=True,
            **options,
        ) as process:
            try:
                yield process, lambda: json.loads(process.stdout.readline()), Path(folder)
            finally:
                process.kill()


def running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


@pytest.mark.parametrize("end", ["exit", "kill"])
def test_one_server_outlives_its_thread_but_not_the_interpreter(end):
    script = """
thread = threading.Thread(target=lambda: say(fit(), server()))
thread.start(), thread.join()
say(fit(), server())
sys.stdin.read()
"""
    with interpreter(script, stderr=subprocess.PIPE) as (process, said, folder):
        verdict, server = said()
        assert said() == ["LAW FOUND", server] == [verdict, server]
        assert running(server) and any(folder.iterdir())
        if end == "kill":
            process.kill()
        assert process.communicate()[1] == b""
        until(lambda: not running(server), "the server has ended")
        assert not any(folder.iterdir())


def test_a_server_that_died_is_replaced_and_its_laws_still_work():
    script = """
law, first = leastaction.fit(path), server()
os.kill(first, signal.SIGKILL)
os.waitid(os.P_PID, first, os.WEXITED | os.WNOWAIT)
say(law.predict([1]).positions[0, 0], server() != first)
"""
    with interpreter(script) as (_, said, _):
        assert said() == [1, True]


def test_ctrl_c_at_a_terminal_cancels_the_job_and_spares_the_server():
    script = """
first = server()
try:
    leastaction.fit(leastaction.example("double_pendulum.csv"), search="genetic", as_published=True)
except KeyboardInterrupt as interrupt:
    say(interrupt.law.job.cancel_requested, fit(), server() == first)
"""
    screen, terminal = pty.openpty()
    with (
        open(screen, "rb", 0) as screen,
        interpreter(script, stderr=terminal) as (process, said, _),
    ):
        os.close(terminal)
        shown = b""
        while b"% evolving" not in shown:
            shown += screen.read(1000)
        os.killpg(process.pid, signal.SIGINT)
        assert said() == [True, "LAW FOUND", True]


def test_forked_children_have_their_own_servers():
    script = """
import multiprocessing
def work(_): return leastaction.fit(path), server()
law, first = work(0)
with multiprocessing.get_context("fork").Pool(2) as pool:
    laws, servers = zip(*pool.map(work, range(2)))
if (child := os.fork()) == 0:
    sys.exit()  # With the exit handlers.
os.waitpid(child, 0)
say([other.modes == law.modes for other in laws], fit(), server() == first, first in servers)
say(*servers)
sys.stdin.read()
"""
    with interpreter(script) as (_, said, _):
        assert said() == [[True, True], "LAW FOUND", True, False]
        servers = said()
        until(lambda: not any(map(running, servers)), "the children's servers have ended")


def test_the_dashboard_shows_later_fits_and_earlier_datasets_last():
    script = """
import urllib.request
dataset, first = leastaction.upload(path), server()
url = leastaction.dashboard().url
law = leastaction.fit(path)
jobs = json.load(urllib.request.urlopen(url + "/v1/jobs"))["jobs"]
say([job["id"] for job in jobs] == [law.job.id], leastaction.dashboard().url == url)
say(leastaction.fit(dataset).verdict, first)
del dataset
sys.stdin.read()
"""
    with interpreter(script) as (_, said, _):
        assert said() == [True, True]
        verdict, first = said()
        assert verdict == "LAW FOUND"
        until(lambda: not running(first), "the server that nothing needs has ended")


def test_a_server_that_cannot_start_says_why(monkeypatch):
    monkeypatch.setenv("LEASTACTION_MAX_ROWS", "none")
    script = """
try: fit()
except leastaction.Error as error: say(str(error))
"""
    with interpreter(script) as (_, said, folder):
        assert "--max-rows" in said()[0] and not any(folder.iterdir())
