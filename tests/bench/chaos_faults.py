"""The faults of the fault run: which come, in what order, and how each is made."""

from __future__ import annotations

import argparse
import json
import random
import signal
import time
from dataclasses import dataclass
from pathlib import Path

from bench.chaos_audit import KILLED, Attempt, Fault, Story, attempts_in_log
from support.servers import Postgres, Server
from support.stores import fill
from support.web import Web, ready


def plan_faults(options: argparse.Namespace, shared: bool) -> list[str]:
    kinds = ["pause" if shared and i % 2 else "kill" for i in range(options.faults)]
    random.shuffle(kinds)
    outages = ["full"] * options.full_disks
    if shared:
        outages += ["restart"] * options.restarts + ["freeze"] * options.freezes
    random.shuffle(outages)
    for i, outage in enumerate(outages):
        kinds.insert((i + 1) * len(kinds) // (len(outages) + 1), outage)
    return kinds


@dataclass
class Installation:
    servers: list[Server]
    postgres: Postgres | None
    disk: Path
    lease: float

    def inject(self, kind: str, stories: list[Story]) -> Fault:
        time.sleep(random.uniform(0.1, 0.6))
        server, held = self._stop_busy_server(stories)
        if kind == "kill":
            server.kill()
            with server.log_path.open("a") as log:
                print("\n" + json.dumps({"message": KILLED}), file=log)
            server.start()
            return Fault(kind, held)
        if kind == "pause":
            time.sleep(self.lease * random.uniform(2, 3.5))
        server.process.send_signal(signal.SIGCONT)
        outage = {"restart": self._restart, "freeze": self._freeze, "full": self._fill}.get(kind)
        return Fault(kind, held, noticed=bool(outage and outage()))

    def _stop_busy_server(self, stories: list[Story]) -> tuple[Server, set[Attempt]]:
        """Stops a server, one in a long job if there is one soon, and returns what it ran."""
        give_up = time.monotonic() + 5
        while True:
            server = random.choice(self.servers)
            held = attempts_in_log(server).open
            long_jobs = {story.job_id for story in stories if story.long}
            # A job's third lost worker would fail it by design, so later attempts may finish.
            suits = any(job in long_jobs for job, _ in held) and all(n < 3 for _, n in held)
            if suits or time.monotonic() > give_up:
                server.process.send_signal(signal.SIGSTOP)
                return server, attempts_in_log(server).open
            time.sleep(0.02)

    def _outlast(self, leases: float) -> bool:
        """Lets that time pass, and returns whether every server was unready at some moment."""
        end = time.monotonic() + leases * self.lease
        unaware = self.servers
        while time.monotonic() < end:
            unaware = [server for server in unaware if ready(server)]
            time.sleep(0.1)
        return not unaware

    def _restart(self) -> bool:
        self.postgres.stop("immediate")
        noticed = self._outlast(1.5)
        self.postgres.start()
        return noticed

    def _freeze(self) -> bool:
        with self.postgres.frozen():
            return self._outlast(3)

    def _fill(self) -> bool:
        filler = fill(self.disk)
        # Small rows still fit into PostgreSQL's pages, so each replica is asked for more.
        noise = random.randbytes(2 << 20)
        statuses = {Web(s.http).call("POST", "/v1/datasets", noise).status for s in self.servers}
        noticed = self._outlast(1.5)
        filler.unlink()
        return noticed and statuses == {429}
