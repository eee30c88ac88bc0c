"""Real servers and databases on loopback, for tests and benchmarks."""

from __future__ import annotations

import json
import os
import re
import select
import shutil
import signal
import socket
import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("TEST_BIN_DIR", ROOT / "build" / "bin"))
SHARED = ROOT.parent / "shared"


def clean_environment(**extra: str) -> dict[str, str]:
    """The environment without the caller's own settings for the product."""
    return {k: v for k, v in os.environ.items() if not k.startswith("LEASTACTION_")} | extra


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def _statistics(pid: int | str) -> list[str]:
    """The fields of /proc/PID/stat, from the third on."""
    return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()


def client(*arguments: object, timeout: float = 150, **options) -> subprocess.CompletedProcess[str]:
    """Runs the command-line client."""
    command = [BIN / "leastaction", *map(str, arguments)]
    options.setdefault("env", clean_environment())
    return subprocess.run(command, capture_output=True, text=True, timeout=timeout, **options)


def refusal_to_start(store: object, *flags: object, **addresses: str) -> str:
    """Runs a server that must end by itself with an error, and returns what it said."""
    command = [BIN / "leastaction-server", "--store", str(store), *map(str, flags)]
    for front in ("listen", "http", "metrics"):
        command += [f"--{front}", addresses.get(front, "127.0.0.1:0")]
    run = subprocess.run(
        command, capture_output=True, text=True, timeout=60, env=clean_environment()
    )
    if run.returncode not in (1, 2):
        raise RuntimeError(f"the server ended with {run.returncode}:\n{run.stderr}")
    return run.stderr


class Server:
    """A leastaction-server on free ports, which it keeps when it is started again."""

    def __init__(
        self,
        folder: Path,
        *flags: object,
        store: str | None = None,
        host: str = "127.0.0.1",
        wrapper: Sequence[str] = (),
        **options,
    ) -> None:
        """The default store is an SQLite file in `folder`. `wrapper` is a command that ends by
        executing its arguments, and `options` go to Popen."""
        folder.mkdir(parents=True, exist_ok=True)
        self.store = store or str(folder / "store.db")
        self.log_path = folder / "server.log"
        self.grpc = self.http = self.metrics = f"{host}:0"
        self._program = [*wrapper, BIN / "leastaction-server"]
        self._flags = [str(flag) for flag in flags]
        self._options = {"env": clean_environment(), **options}
        self.start()

    @property
    def url(self) -> str:
        return f"{'https' if '--tls-key' in self._flags else 'http'}://{self.http}"

    def start(self) -> None:
        ready, writer = os.pipe()
        command = [*self._program, "--listen", self.grpc, "--http", self.http]
        command += ["--metrics", self.metrics, "--store", self.store, "--ready-fd", str(writer)]
        with self.log_path.open("ab") as log:
            self.process = subprocess.Popen(
                command + self._flags, stdout=log, stderr=log, pass_fds=[writer], **self._options
            )
        os.close(writer)
        with os.fdopen(ready) as pipe:
            line = pipe.readline() if select.select([pipe], [], [], 60)[0] else ""
        if not line:
            self.kill()
            raise RuntimeError(f"the server did not start:\n{self.log()}")
        addresses = json.loads(line)
        self.grpc, self.http, self.metrics = (addresses[k] for k in ("grpc", "http", "metrics"))

    def log(self) -> str:
        return self.log_path.read_text(errors="replace")

    def memory_mib(self, field: str = "VmHWM") -> float:
        """The largest resident set so far, or with "VmRSS" the present one."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.findall(rf"{field}:\s*(\d+)", status)[0]) / 1024

    def cpu_seconds(self) -> float:
        return sum(map(int, _statistics(self.process.pid)[11:13])) / os.sysconf("SC_CLK_TCK")

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def stop(self) -> int:
        """Sends SIGTERM, and returns the exit code."""
        self.process.send_signal(signal.SIGCONT)
        self.process.terminate()
        try:
            return self.process.wait(40)
        finally:
            self.kill()

    def __enter__(self) -> Server:
        return self

    def __exit__(self, error_type: object, *_: object) -> None:
        # A crash or a sanitizer's report shows in the exit code.
        code = self.stop()
        if error_type is None and code not in (0, -signal.SIGKILL):
            raise RuntimeError(f"the server ended with {code}:\n{self.log()[-6000:]}")


class Postgres:
    """A PostgreSQL cluster of its own, from Debian's package."""

    def __init__(self, fsync: bool = True) -> None:
        """Without `fsync` it is quicker, and still outlives any crash but the machine's."""
        self._fsync = fsync
        self._tools = max(Path("/usr/lib/postgresql").glob("*/bin"))
        self._folder = Path(tempfile.mkdtemp(prefix="leastaction-pg-"))
        self._databases = 0
        # PostgreSQL refuses to run as root.
        self._user = "postgres" if os.geteuid() == 0 else None
        if self._user:
            shutil.chown(self._folder, self._user)
        self.port = free_port()
        self._run("initdb", "--auth=trust", "--username=test", "--no-sync", "-E", "UTF8", "data")
        self.start()

    def _run(self, tool: str, *arguments: str) -> str:
        command = [self._tools / tool, *arguments]
        return subprocess.check_output(command, cwd=self._folder, user=self._user, text=True)

    def start(self) -> None:
        settings = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories="
        settings += f" -c fsync={self._fsync}"
        self._run("pg_ctl", "start", "-w", "-D", "data", "-l", "log", "-o", settings)

    def stop(self, mode: str = "immediate") -> None:
        self._run("pg_ctl", "stop", "-w", "-D", "data", "-m", mode)

    @contextmanager
    def frozen(self) -> Iterator[None]:
        """Every process of this cluster stands still, with its connections open."""
        leader = int((self._folder / "data" / "postmaster.pid").read_text().split()[0])
        stopped = [leader]
        os.kill(leader, signal.SIGSTOP)
        try:
            # Its children have sessions of their own, so no one signal reaches them all.
            for pid in map(int, filter(str.isdigit, os.listdir("/proc"))):
                with suppress(FileNotFoundError, ProcessLookupError):
                    if int(_statistics(pid)[1]) == leader:
                        os.kill(pid, signal.SIGSTOP)
                        stopped.append(pid)
            yield
        finally:
            for pid in reversed(stopped):
                os.kill(pid, signal.SIGCONT)

    def url(self, database: str) -> str:
        return f"postgresql://test@127.0.0.1:{self.port}/{database}"

    def query(self, url: str, sql: str) -> list[list[str]]:
        output = self._run("psql", "-XAtq", "-v", "ON_ERROR_STOP=1", url, "-c", sql)
        return [line.split("|") for line in output.splitlines()]

    def new_database(self, disk: Path | None = None) -> str:
        """Returns the URL of an empty database. Its tables, but not the log, may be on a `disk`."""
        self._databases += 1
        name, place = f"test{self._databases}", ""
        if disk:
            (disk / name).mkdir()
            if self._user:
                shutil.chown(disk / name, self._user)
            place = f"TABLESPACE {name}"
            self.query(self.url("postgres"), f"CREATE {place} LOCATION '{disk / name}'")
        self.query(self.url("postgres"), f"CREATE DATABASE {name} {place}")
        return self.url(name)

    def __enter__(self) -> Postgres:
        return self

    def __exit__(self, *_: object) -> None:
        if (self._folder / "data" / "postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self._folder)
