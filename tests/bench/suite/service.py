"""What the service costs beyond the fit, and what a second worker brings."""

import contextlib
import sqlite3
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from statistics import median

from bench.suite.product import Api
from bench.suite.report import duration, faster_row, within_row
from bench.suite.settings import Settings
from bench.suite.systems import DOUBLE, System
from support.servers import Server
from support.systems import OSCILLATOR

COMMITS = 3  # A job is queued, taken and ended.
TRIVIAL = System("trivial", OSCILLATOR, [[1, 0]], [], seconds=10, step=0.1)
QUEUED = replace(DOUBLE, seconds=10, step=0.02, noise=0.01)


def _median_seconds(action: Callable, repeats: int, prepare: Callable = lambda: None) -> float:
    times = []
    for _ in range(repeats):
        prepare()
        began = time.perf_counter()
        action()
        times.append(time.perf_counter() - began)
    return median(times)


def _commit_seconds(folder: Path, repeats: int) -> float:
    """Of one small row, as durable as the server's store makes it."""
    with contextlib.closing(sqlite3.connect(folder / "probe.db", isolation_level=None)) as store:
        store.executescript(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE probe (value)"
        )
        return _median_seconds(lambda: store.execute("INSERT INTO probe VALUES (1)"), repeats)


def trivial_job(settings: Settings) -> None:
    folder, repeats = settings.scratch / "trivial", settings.size(101, 11)
    path, jobs = TRIVIAL.recording(settings), []
    with Server(folder) as server:
        api = Api(server)
        dataset = api.upload(path)

        def create_and_watch() -> None:
            jobs.append(api.create(dataset))
            api.events(jobs[-1])

        # An event stream ends its connection, so the next is opened outside the timing.
        whole = _median_seconds(create_and_watch, repeats, api.reconnect)
        fit = median(api.result(job)["elapsedSeconds"] for job in jobs)
        call = _median_seconds(lambda: api.call("GET", "/healthz"), repeats)
    commits = COMMITS * _commit_seconds(folder, repeats)
    parts = f"fit {duration(fit)} + call {duration(call)} + {COMMITS} commits {duration(commits)}"
    work = "trivial job over HTTP on SQLite, from create to the final event"
    within_row(work, duration(whole), parts, whole / (fit + call + commits), 5)


def _seconds_for_each(api: Api, dataset: str, count: int) -> float:
    """By the server's clock, from when the queue is filled: the client shares the same cores."""
    api.reconnect()
    jobs = [api.create(dataset) for _ in range(count)]
    # The last first: it is the only one to be watched while the workers are busy.
    ended = [api.ended(job) for job in reversed(jobs)]
    filled = datetime.fromisoformat(ended[0]["createTime"])
    ends = sorted(end for job in ended if (end := datetime.fromisoformat(job["endTime"])) > filled)
    return (ends[-1] - ends[0]).total_seconds() / (len(ends) - 1)


def two_workers(settings: Settings) -> None:
    path, count = QUEUED.recording(settings), settings.size(80, 8)
    with (
        Server(settings.scratch / "one", "--workers", 1, "--threads", 1) as one,
        Server(settings.scratch / "two", "--workers", 2, "--threads", 2) as two,
    ):
        apis = [Api(one), Api(two)]
        for api in apis:
            api.warm_fit(path, 1)
        queues = [(api, api.upload(path)) for api in apis]
        # Taken in turns, so that a drift of the machine falls on both.
        rounds = [
            [_seconds_for_each(api, dataset, count) for api, dataset in queues]
            for _ in range(settings.size(7, 1))
        ]
    slow, fast = map(median, zip(*rounds, strict=True))
    faster_row(f"two workers, for each job in a queue of {count}", fast, slow, "one worker", 1.8)
