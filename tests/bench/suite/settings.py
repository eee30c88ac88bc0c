"""What every section is told about the run."""

import hashlib
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

CORES = len(os.sched_getaffinity(0))
T = TypeVar("T")


@dataclass(frozen=True)
class Settings:
    quick: bool
    only: str
    cache: Path  # Kept between runs.
    scratch: Path

    def size(self, full: T, quick: T) -> T:
        return quick if self.quick else full

    def wants(self, name: str) -> bool:
        return re.search(self.only, name, re.IGNORECASE) is not None

    def choose(self, items: list[T], name: Callable[[T], str]) -> list[T]:
        """Those that --only names; without it, all, or in a quick run the first."""
        chosen = [item for item in items if self.wants(name(item))]
        return chosen[:1] if self.quick and not self.only else chosen

    def cached(self, recipe: object, write: Callable[[Path], object]) -> Path:
        """A file that is written once for each `recipe`, which must say all that is in it."""
        path = self.cache / f"{hashlib.sha256(repr(recipe).encode()).hexdigest()[:16]}.csv"
        if not path.exists():
            partial = self.scratch / path.name
            write(partial)
            partial.rename(path)
        return path
