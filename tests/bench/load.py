"""Holds one server under watchers, uploaders and busy workers, and times job look-ups meanwhile.

PYTHONPATH=tests python -m bench.load
"""

from __future__ import annotations

import argparse
import asyncio
import json
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import numpy as np

from bench import traffic
from bench.load_crowd import PIECE, Crowd
from bench.traffic import Figure
from support.servers import ROOT, Postgres, Server
from support.web import metrics

EXAMPLES = ROOT / "examples" / "data"
WORKERS = 2
MOST_SLOWDOWN = 10
MOST_GROWTH = 1.1


def queue_searches(server: Server, seconds: float) -> list[str]:
    """Enough to keep the workers busy for that long, even if each took only two seconds."""
    recording = (EXAMPLES / "double_pendulum.csv").read_bytes()
    paths = (f"/v1/fit?search=genetic&seed={i}" for i in range(WORKERS * round(5 + seconds / 2)))
    return [traffic.call(server, "POST", path, recording)["id"] for path in paths]


def time_lookups(server: Server, job: str, seconds: float) -> np.ndarray:
    """Returns milliseconds."""
    command = [sys.executable, "-m", "bench.lookups", server.http, job, str(seconds)]
    output = subprocess.check_output(command, cwd=ROOT / "tests", timeout=seconds + 60)
    return 1000 * np.array(json.loads(output))


def sample(server: Server) -> dict[str, float]:
    return metrics(server) | {"mib": server.memory_mib("VmRSS")}


def server_figures(samples: list[dict[str, float]], watchers: int) -> list[Figure]:
    streams = round(median(s["watchers"] for s in samples))
    busy = float(np.mean([s["jobs_running"] >= WORKERS for s in samples]))
    first, _, last = (median(part) for part in np.array_split([s["mib"] for s in samples], 3))
    return [
        Figure("Open event streams, median", streams, f"{watchers}", streams >= watchers),
        Figure("Samples with both workers busy", f"{busy:.0%}", "95% or more", busy >= 0.95),
        Figure("Memory in the first third, median MiB", round(first)),
        Figure(
            "Memory in the last third, median MiB",
            round(last),
            f"at most {MOST_GROWTH} times the first",
            last <= MOST_GROWTH * first,
        ),
        Figure("Memory at most, MiB", round(max(s["mib"] for s in samples))),
    ]


def lookup_figures(idle: np.ndarray, loaded: np.ndarray) -> list[Figure]:
    slowdown = float(np.percentile(loaded, 99) / np.percentile(idle, 99))
    return [
        *(
            Figure(f"Look-up {name}, {label}, ms", f"{np.percentile(times, percent):.2f}")
            for name, times in (("when idle", idle), ("under load", loaded))
            for label, percent in (("median", 50), ("p99", 99))
        ),
        Figure("Look-ups timed, idle and under load", f"{len(idle)} and {len(loaded)}"),
        Figure(
            "p99 under load over p99 when idle",
            f"{slowdown:.1f}",
            f"at most {MOST_SLOWDOWN}",
            slowdown <= MOST_SLOWDOWN,
        ),
    ]


def run(server: Server, options: argparse.Namespace) -> list[Figure]:
    job = traffic.call(server, "POST", "/v1/fit", (EXAMPLES / "pendulum.csv").read_bytes())["id"]
    list(traffic.sse_events(server, job))
    idle = time_lookups(server, job, options.seconds / 3)
    idle_memory = sample(server)["mib"]

    seconds = options.warm_up + options.seconds
    searches = queue_searches(server, seconds)
    crowd = Crowd(
        server,
        lanes=[searches[i::WORKERS] for i in range(WORKERS)],
        file_pieces=max(1, options.upload_size * 1024 // len(PIECE)),
        piece_seconds=len(PIECE) / 1024 / options.upload_rate,
        end=time.monotonic() + seconds,
    )
    with ThreadPoolExecutor() as pool:
        clients = pool.submit(
            asyncio.run, crowd.run(options.watchers, options.uploaders, seconds + 60)
        )
        time.sleep(options.warm_up)
        lookups = pool.submit(time_lookups, server, job, options.seconds)
        samples = []
        while not lookups.done():
            samples.append(sample(server))
            time.sleep(0.25)
        for search in reversed(searches):
            traffic.call(server, "POST", f"/v1/jobs/{search}/cancel")
        clients.result()

    errors, watches = crowd.errors, crowd.watches
    for error, count in errors.items():
        print(f"{count} clients failed: {error}", file=sys.stderr)
    last = {
        job: int(traffic.call(server, "GET", f"/v1/jobs/{job}")["lastSequence"])
        for job in {job for job, _ in watches}
    }
    incomplete = sum(seen != [*range(1, last[job] + 1)] for job, seen in watches)
    return [
        Figure("Watchers, half on SSE and half on gRPC", options.watchers),
        Figure("Uploaders, half on HTTP and half on gRPC", options.uploaders),
        Figure("Events delivered", sum(len(seen) for _, seen in watches)),
        Figure("Uploads", crowd.uploads),
        Figure.exactly("Errors", errors.total() + round(sample(server)["store_errors_total"]), 0),
        Figure.exactly("Streams that missed an event", incomplete, 0),
        Figure("Memory when idle, MiB", round(idle_memory)),
        *server_figures(samples, options.watchers),
        *lookup_figures(idle, lookups.result()),
    ]


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    parser.add_argument("--store", choices=("sqlite", "postgresql"), default="sqlite")
    parser.add_argument("--watchers", type=int, default=1000, help="at once")
    parser.add_argument("--uploaders", type=int, default=50, help="at once")
    parser.add_argument("--upload-size", type=int, default=2048, help="KiB of each file")
    parser.add_argument("--upload-rate", type=float, default=256, help="KiB/s of each uploader")
    parser.add_argument("--warm-up", type=float, default=20, help="seconds before measuring")
    parser.add_argument("--seconds", type=float, default=60, help="of measuring under load")
    options = parser.parse_args()
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        shared = options.store == "postgresql"
        store = stack.enter_context(Postgres()).new_database() if shared else None
        flags = ("--workers", WORKERS, "--threads", WORKERS)
        figures = run(stack.enter_context(Server(folder, *flags, store=store)), options)
    return traffic.print_table({"PostgreSQL" if shared else "SQLite": figures})


if __name__ == "__main__":
    sys.exit(main())
