"""The wall time and the peak memory of a whole process."""

import contextlib
import re
import subprocess
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from support.servers import ROOT

SAMPLE_SECONDS = 0.005


class RunError(Exception):
    """A program failed, or passed its time; the message fits in a table's cell."""


@dataclass(frozen=True)
class Usage:
    seconds: float
    own_bytes: int
    children_bytes: int

    @property
    def total_bytes(self) -> int:
        return self.own_bytes + self.children_bytes


def _sample(pid: int, peaks: dict[int, int]) -> None:
    # wait4 would give the larger of a client and its server, and not their sum.
    with contextlib.suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text()):
            peaks[pid] = 1024 * int(found[1])
        for child in Path(f"/proc/{pid}/task/{pid}/children").read_text().split():
            _sample(int(child), peaks)


def measure(
    command: Sequence[object], environment: dict[str, str], timeout: float
) -> tuple[str, Usage]:
    """Runs a command to its end, and returns its standard output and what it used."""
    peaks: dict[int, int] = {}
    ended = threading.Event()
    began = time.perf_counter()
    with subprocess.Popen(
        [str(word) for word in command],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=environment,
        cwd=ROOT,
    ) as process:

        def watch() -> None:
            while not ended.wait(SAMPLE_SECONDS):
                _sample(process.pid, peaks)
                if time.perf_counter() - began > timeout:
                    process.kill()

        watcher = threading.Thread(target=watch)
        watcher.start()
        try:
            output, errors = process.communicate()
            seconds = time.perf_counter() - began
        finally:
            ended.set()
            watcher.join()
    if seconds > timeout:
        raise RunError(f"stopped after {timeout:g} s")
    if process.returncode != 0:
        last_line = errors.strip().rpartition("\n")[2]
        raise RunError(f"exit {process.returncode}: {last_line[:200]}")
    return output, Usage(seconds, peaks.pop(process.pid, 0), sum(peaks.values()))
