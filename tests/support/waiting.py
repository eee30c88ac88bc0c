"""Waiting for a condition, with patience enough for a sanitizer build on a busy machine."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import TypeVar

PATIENCE = 90
T = TypeVar("T")


def until(probe: Callable[[], T | None], what: str) -> T:
    """Returns the first true value of `probe`."""
    deadline = time.monotonic() + PATIENCE
    while not (value := probe()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting until {what}")
        time.sleep(0.03)
    return value
