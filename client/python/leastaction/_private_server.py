"""The server that lives as long as the interpreter."""

import contextlib
import json
import os
import shutil
import signal
import subprocess
import tempfile
import threading
import weakref

from ._errors import Error
from ._files import program

# PR_SET_PDEATHSIG would end the server with the thread that started it. Instead a shell waits on a
# pipe that closes with this process, even on kill -9, and then ends the server's process group.
_LAUNCH = """
exec 3>&1 4<&0 >/dev/null </dev/null
(read -r _ <&4; rm -rf -- "$0"; kill -s KILL 0) 3>&- &
exec "$@" --ready-fd=3 4<&-
"""
_FLAGS = (
    "--metrics=off",
    "--store=:temporary:",
    "--log-level=error",
    "--stall-seconds=1e8",
    "--lease=1e6",
)


def _make_folder() -> str:
    # A socket's path has room for about a hundred bytes.
    roomy = len(os.fsencode(tempfile.gettempdir())) < 70
    return tempfile.mkdtemp(prefix="leastaction-", dir=None if roomy else "/tmp")


def _environment() -> dict[str, str]:
    """Settings that were meant for a real server stay out; limits pass."""
    return {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("LEASTACTION_") or name.startswith("LEASTACTION_MAX_")
    }


def _stop(process: subprocess.Popen[bytes], folder: str) -> None:
    # It holds nothing worth an orderly stop. The waiting shell keeps the group's id from reuse.
    with contextlib.suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    with process:
        shutil.rmtree(folder, ignore_errors=True)


class PrivateServer:
    """Ends when nothing refers to it any more, or with the interpreter."""

    def __init__(self, http: str = "off") -> None:
        folder = _make_folder()
        self._socket = f"{folder}/socket"
        self.address = f"unix:{self._socket}"
        command = [program("leastaction-server"), f"--listen={self.address}", f"--http={http}"]
        with tempfile.TemporaryFile() as log:
            # In a session of its own it does not get Ctrl-C, which is to cancel the job.
            self._process = subprocess.Popen(
                ["/bin/sh", "-c", _LAUNCH, folder, *command, *_FLAGS],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=_environment(),
                start_new_session=True,
            )
            self._stop = weakref.finalize(self, _stop, self._process, folder)
            _all.add(self)
            assert self._process.stdout
            if not (ready := self._process.stdout.readline()):
                self._stop()
                log.seek(0)
                cause = log.read().decode(errors="replace").strip()
                raise Error(f"cannot start {command[0]}: {cause}", "UNAVAILABLE")
        self.http: str = json.loads(ready)["http"]

    @property
    def alive(self) -> bool:
        return self._stop.alive and self._process.poll() is None and os.path.exists(self._socket)

    def disown(self) -> None:
        """In a forked child, which must neither stop the server nor keep it alive."""
        if self._stop.detach():
            self._process.returncode = 0
            self._process.__exit__(None, None, None)


_all: weakref.WeakSet[PrivateServer] = weakref.WeakSet()
_lock = threading.Lock()
_current: PrivateServer | None = None


def private_server() -> PrivateServer:
    """The interpreter's server, which is started if there is none."""
    global _current
    with _lock:
        if _current is None or not _current.alive:
            _current = PrivateServer()
        return _current


def private_server_with_http(port: int) -> PrivateServer:
    """Takes the place of one without: other users of the machine can reach a port."""
    global _current
    with _lock:
        serving = _current.http.partition(":")[2] if _current and _current.alive else ""
        if _current is None or not serving or port not in (0, int(serving)):
            _current = PrivateServer(f"127.0.0.1:{port}")
        return _current


def _after_fork() -> None:
    global _lock
    _lock = threading.Lock()
    for server in _all:
        server.disown()


os.register_at_fork(after_in_child=_after_fork)
