"""A look into a server's store, for what the API cannot show."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from dataclasses import dataclass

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
