"""What tests expect of the command-line client, and ways to run it in the background."""

from __future__ import annotations

import io
import json
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from support.servers import BIN, clean_environment, client

LONG_FLAGS = ("--search", "genetic", "--as-published", "--threads", "1")


def output(*arguments: object, **options: Any) -> str:
    """The standard output of a command that must succeed."""
    run = client(*arguments, **options)
    assert run.returncode == 0, run.stderr
    return run.stdout


def as_json(*arguments: object, **options: Any) -> Any:
    return json.loads(output(*arguments, "--json", **options))


def complaint(exit_code: int, *arguments: object, **options: Any) -> str:
    """The standard error of a command that must fail, and print no result."""
    run = client(*arguments, **options)
    assert (run.returncode, run.stdout) == (exit_code, ""), run
    return run.stderr


def table(csv: str) -> np.ndarray:
    return np.loadtxt(io.StringIO(csv), delimiter=",", skiprows=1)


@contextmanager
def background(*arguments: object, **options: Any) -> Iterator[subprocess.Popen[str]]:
    defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "env": clean_environment()}
    command = [BIN / "leastaction", *map(str, arguments)]
    with subprocess.Popen(command, text=True, **defaults | options) as process:
        try:
            yield process
        finally:
            process.kill()
