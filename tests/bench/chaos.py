"""Breaks servers, their database and their disk under a stream of jobs, then audits the jobs.

PYTHONPATH=tests python -m bench.chaos
"""

from __future__ import annotations

import argparse
import http.client
import json
import random
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TypeVar

from google.protobuf import json_format

from bench import traffic
from bench.chaos_audit import Story, audit
from bench.chaos_faults import Installation, plan_faults
from bench.traffic import FINAL_STATES, Figure, RefusedError, grpc, job_api
from support.servers import Postgres, Server
from support.stores import Store, small_disk
from support.systems import PENDULUM

T = TypeVar("T")

# A fit of the small file takes milliseconds. Some jobs search for this long, for faults to hit.
LONG_JOB_SECONDS = 0.8


class Clients:
    """Clients that retry on any replica, as they would behind a load balancer."""

    def __init__(self, servers: list[Server], recording: bytes, deadline: float) -> None:
        self._servers = servers
        self._recording = recording
        self.deadline = deadline

    def _retry(self, story: Story, step: Callable[[Server], T]) -> T:
        """Only an outage is tried again. Any other refusal, such as NOT_FOUND, is a failure."""
        while time.monotonic() < self.deadline:
            try:
                return step(random.choice(self._servers))
            except RefusedError as error:
                if error.status not in (429, 503):
                    raise
            except grpc.RpcError as error:
                if error.code().name not in ("UNAVAILABLE", "DEADLINE_EXCEEDED"):
                    raise
            except (OSError, http.client.HTTPException):
                pass
            story.retries += 1
            time.sleep(0.2)
        raise TimeoutError("the run's time is up")

    def _watch(self, story: Story, front: str, server: Server) -> None:
        seen = story.events[front]
        after = seen[-1].sequence if seen else 0
        if front == "grpc":
            for event in traffic.grpc_events(server, story.job_id, after):
                seen.append(event)
        else:
            for _, data in traffic.sse_events(server, story.job_id, after):
                # Read as an integer, -0 would lose its sign.
                fields = json.loads(data, parse_int=float)
                seen.append(json_format.ParseDict(fields, job_api.JobEvent()))
        if not seen or seen[-1].state not in FINAL_STATES:
            raise ConnectionError("the stream ended before the job did")

    def _follow(self, story: Story, front: str) -> None:
        def resume(server: Server) -> None:
            seen = story.events[front]
            # A server can die between the final event and the end of the stream.
            if not seen or seen[-1].state not in FINAL_STATES:
                self._watch(story, front, server)

        self._retry(story, resume)

    def run_job(self, story: Story) -> None:
        """Uploads a file, creates its job, and watches that to its end on both fronts."""
        time.sleep(random.uniform(0, 0.7))
        path = f"/v1/fit?request_id={story.request_id}"
        if story.long:
            path += f"&search=genetic&as_published&time_limit={LONG_JOB_SECONDS}"
        job = self._retry(story, lambda server: traffic.call(server, "POST", path, self._recording))
        story.job_id = job["id"]
        with ThreadPoolExecutor() as pool:
            list(pool.map(partial(self._follow, story), story.events))


def run(options: argparse.Namespace, shared: bool, folder: Path) -> list[Figure]:
    recording = PENDULUM.record(folder / "swing.csv", [[1.5, 0]], 6, 0.03, 1e-3).read_bytes()
    kinds = plan_faults(options, shared)
    stories = [Story(f"job-{i}") for i in range(options.jobs)]
    start = time.monotonic()
    with ExitStack() as stack:
        disk = stack.enter_context(small_disk(options.disk))
        postgres = stack.enter_context(Postgres()) if shared else None
        store = postgres.new_database(disk) if postgres else str(disk / "store.db")
        flags = ("--lease", options.lease, "--workers", 2, "--threads", 1, "--log-format", "json")
        flags += ("--store-timeout", options.lease)
        servers = [
            stack.enter_context(Server(folder / f"server{i}", *flags, store=store))
            for i in range(options.replicas if shared else 1)
        ]
        installation = Installation(servers, postgres, disk, options.lease)
        clients = Clients(servers, recording, start + options.timeout)
        pool = stack.enter_context(ThreadPoolExecutor(options.jobs))
        stack.callback(setattr, clients, "deadline", 0)

        jobs: list[Future] = []
        faults = []
        # Each fault comes while its own share of the jobs is arriving.
        for turn, kind in enumerate(kinds):
            if time.monotonic() > clients.deadline:
                break
            for i, story in enumerate(stories[turn :: len(kinds)]):
                story.long = i < min(2, len(servers))
                jobs.append(pool.submit(clients.run_job, story))
            faults.append(installation.inject(kind, stories))
            print(f"{turn + 1}/{len(kinds)}: {kind}", file=sys.stderr)
        errors = Counter(repr(error) for job in jobs if (error := job.exception()))
        for text, count in errors.items():
            print(f"{count} clients failed: {text}", file=sys.stderr)

        def query(sql: str) -> list:
            if postgres:
                return postgres.query(store, sql.format(body="encode(body, 'hex')"))
            return Store(store).run(sql.format(body="hex(body)"))

        return [
            *audit(stories, faults, servers, query),
            Figure.exactly("Clients that gave up", errors.total(), 0),
            Figure("Seconds", round(time.monotonic() - start)),
        ]


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    parser.add_argument("--store", choices=("postgresql", "sqlite", "both"), default="both")
    parser.add_argument("--jobs", type=int, default=500, help="for each store")
    parser.add_argument("--faults", type=int, default=30, help="kills, or pauses of a replica")
    parser.add_argument("--restarts", type=int, default=2, help="of PostgreSQL")
    parser.add_argument("--freezes", type=int, default=2, help="of PostgreSQL")
    parser.add_argument("--full-disks", type=int, default=2, help="times that the disk is filled")
    parser.add_argument("--disk", type=int, default=128, help="MiB of the tmpfs for the store")
    parser.add_argument("--replicas", type=int, default=3, help="on PostgreSQL")
    parser.add_argument("--lease", type=float, default=2, help="seconds; also --store-timeout")
    parser.add_argument("--timeout", type=float, default=600, help="seconds for each store")
    parser.add_argument("--keep", type=Path, help="a new folder in which to keep the logs")
    options = parser.parse_args()
    runs = {}
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("PostgreSQL", "SQLite"):
            if options.store in (name.lower(), "both"):
                folder = (options.keep or Path(scratch)) / name.lower()
                folder.mkdir(parents=True)
                runs[name] = run(options, name == "PostgreSQL", folder)
    return traffic.print_table(runs)


if __name__ == "__main__":
    sys.exit(main())
