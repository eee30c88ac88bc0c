"""A look into a server's store, for what the API cannot show, and a small disk to keep it on."""

from __future__ import annotations

import errno
import sqlite3
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from support.servers import Postgres
from support.waiting import PATIENCE


@dataclass
class Store:
    location: str
    postgres: Postgres | None = None

    def run(self, sql: str) -> list:
        if self.postgres:
            return self.postgres.query(self.location, sql)
        with closing(sqlite3.connect(self.location, PATIENCE)) as connection, connection:
            return connection.execute(sql).fetchall()

    def count(self, rows: str) -> int:
        return int(self.run(f"SELECT COUNT(*) FROM {rows}")[0][0])


@contextmanager
def small_disk(mib: int = 64) -> Iterator[Path]:
    """A new tmpfs. Raises PermissionError where this process may not mount one."""
    with tempfile.TemporaryDirectory(prefix="leastaction-disk-") as folder:
        command = ["mount", "-t", "tmpfs", "-o", f"size={mib}m,mode=755", "tmpfs", folder]
        mounting = subprocess.run(command, capture_output=True, text=True)
        if mounting.returncode:
            raise PermissionError(f"a tmpfs cannot be mounted here: {mounting.stderr.strip()}")
        try:
            yield Path(folder)
        finally:
            subprocess.run(["umount", "--lazy", folder], check=True)


def fill(disk: Path) -> Path:
    """Takes all the room left on a `small_disk`, as another program might. Returns the file."""
    assert disk.name.startswith("leastaction-disk-") and disk.is_mount()
    path = disk / "filler"
    with path.open("ab", buffering=0) as file:
        try:
            while True:
                file.write(bytes(1 << 20))
        except OSError as error:
            if error.errno != errno.ENOSPC:
                raise
    return path
