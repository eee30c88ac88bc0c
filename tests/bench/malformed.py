"""Sends malformed and extreme requests on both fronts to a server that may use 1 GiB of memory.

PYTHONPATH=tests python -m bench.malformed
"""

from __future__ import annotations

import argparse
import secrets
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from random import Random

from bench import traffic
from bench.malformed_requests import Sender
from bench.traffic import Figure
from support import extremes
from support.servers import Server
from support.stores import Store
from support.systems import PENDULUM
from support.waiting import until
from support.web import DATA, Web, metrics

NO_TOKEN = "The same as a look-up, with no token"
EXTREMES: dict[str, Callable[[Server], object]] = {
    "A forecast of 1,000,000 rows over HTTP, 1 coordinate": partial(
        extremes.long_forecast, coordinates=1, rows=10**6
    ),
    "The same with 12 coordinates": partial(extremes.long_forecast, coordinates=12, rows=10**6),
    '`{"positions":` and 4 MB of `[`': extremes.open_brackets,
    "The same brackets in a model file": extremes.brackets_in_a_model_file,
    "4 MB of empty JSON objects": extremes.empty_objects,
    "4 MB of empty gRPC messages": extremes.empty_messages,
    "16 MiB of empty fields, to gRPC's reflection": partial(
        extremes.unknown_fields, mib=16, method=extremes.REFLECTION
    ),
    "A gzip JSON body that inflates to 400 MiB": partial(extremes.inflating_json, mib=400),
    "A gzip gRPC message that inflates to 400 MiB": partial(extremes.inflating_message, mib=400),
    NO_TOKEN: partial(extremes.inflating_message, mib=400, method="GetJob"),
    "200 rows, then a line of 270 MiB of `1,`": partial(extremes.long_line, mib=270),
}
# What no request may get. UNKNOWN is an exception that nothing caught.
FAULTS = ("500", "503", "INTERNAL", "UNKNOWN", "UNAVAILABLE", "DEADLINE_EXCEEDED", "no answer")


@contextmanager
def capped(server: Server, mib: int) -> Iterator[Callable[[], int]]:
    """Kills the server once its peak passes the cap. Yields a function that gives that peak.

    The peak is the kernel's own record, so it holds what happens between two looks.
    """
    over, peak = threading.Event(), 0.0

    def look() -> int:
        nonlocal peak
        with suppress(OSError, IndexError):  # The server has ended.
            peak = max(peak, server.memory_mib())
        return round(peak)

    def watch() -> None:
        while not over.wait(0.02):
            if look() > mib:
                server.process.kill()

    watchdog = threading.Thread(target=watch)
    watchdog.start()
    try:
        yield look
    finally:
        over.set()
        watchdog.join()


def outcome_of(send: Callable[[], object]) -> str:
    try:
        return str(send())
    except Exception as error:
        print(repr(error), file=sys.stderr)
        return "no answer"


def print_peaks(folder: Path, cap: int) -> bool:
    """Each extreme request alone, on a new server. Returns whether all went well."""
    print("| request | answer | peak, MiB | seconds |\n| --- | --- | ---: | ---: |")
    (folder / "tokens").write_text(f"read-write {secrets.token_hex()}\n")
    well = True
    for i, (name, send) in enumerate({"None": lambda _: "", **EXTREMES}.items()):
        flags = ("--token-file", folder / "tokens") if name == NO_TOKEN else ()
        with Server(folder / f"peak{i}", *flags) as server, capped(server, cap) as peak:
            start = time.monotonic()
            outcome = outcome_of(partial(send, server))
            print(f"| {name} | {outcome} | {peak()} | {time.monotonic() - start:.1f} |", flush=True)
            well &= peak() <= cap and outcome not in FAULTS
    print()
    return well


def send_all(sender: Sender, options: argparse.Namespace) -> tuple[Counter, Counter]:
    """Returns the counts of the fronts and of the outcomes."""
    fronts, outcomes = Counter(), Counter()

    def send(number: int) -> str:
        front, outcome = sender.send(Random(f"{options.seed} {number}"))
        fronts[front] += 1
        return outcome

    numbers = range(options.first, options.first + options.requests)
    with ThreadPoolExecutor(options.clients) as pool, ThreadPoolExecutor(1) as aside:
        large = [aside.submit(outcome_of, partial(f, sender.server)) for f in EXTREMES.values()]
        small = [pool.submit(outcome_of, partial(send, number)) for number in numbers]
        for name, call in zip([*numbers, *EXTREMES], small + large, strict=True):
            outcomes[call.result()] += 1
            if call.result() in FAULTS:
                print(f"request {name}: {call.result()}", file=sys.stderr)
                if sender.server.process.poll() is not None:
                    pool.shutdown(cancel_futures=True)
                    break
    return fronts, outcomes


def run(folder: Path, options: argparse.Namespace) -> list[Figure]:
    path = PENDULUM.record(folder / "swing.csv", [[1.5, 0]], 6, 0.03, 1e-3)
    packed = [file.read_bytes() for file in sorted([*DATA.glob("*.xlsx"), *DATA.glob("*.zip")])]
    start = time.monotonic()
    flags = ("--threads", 2, "--max-job-seconds", 2)
    with Server(folder / "server", *flags) as server, capped(server, options.cap) as peak:
        web, store = Web(server.http), Store(server.store)
        before = web.finish(web.fit(path))
        fronts, outcomes = send_all(Sender(server, path.read_bytes(), before, packed), options)
        print(f"outcomes: {dict(outcomes.most_common())}", file=sys.stderr)
        if server.process.poll() is not None:
            return [Figure("Peak memory when the server died, MiB", peak(), "no death", False)]
        until(lambda: not store.count("jobs WHERE ended IS NULL"), "the jobs have ended")
        after = web.finish(web.fit(path))["result"]
        same = (
            after["verdict"] == "VERDICT_LAW_FOUND" and after["model"] == before["result"]["model"]
        )
        internal = sum(n for name, n in metrics(server).items() if 'code="INTERNAL"' in name)
        accepted = outcomes["200"] + outcomes["OK"]
        faults = sum(outcomes[fault] for fault in FAULTS)
        return [
            Figure("Spoilt requests over HTTP", fronts["HTTP"]),
            Figure("Spoilt requests over gRPC", fronts["gRPC"]),
            Figure("Extreme requests among them", len(EXTREMES)),
            Figure("Still valid, and served", accepted),
            Figure(
                "Refused with a reason", outcomes.total() - accepted - faults - outcomes["closed"]
            ),
            Figure("Cut short, so that the server hung up", outcomes["closed"]),
            Figure.exactly("Unanswered, or answered with a server's error", faults, 0),
            Figure("Jobs that they started", store.count("jobs") - 2),
            Figure.exactly("Internal errors in calls or jobs", round(internal) + crashed(web), 0),
            Figure.exactly(
                "Unfinished uploads left", store.count("datasets WHERE body IS NULL"), 0
            ),
            Figure("Peak memory, MiB", peak(), f"at most {options.cap}", peak() <= options.cap),
            Figure("The same law afterwards", "yes" if same else "no", "yes", same),
            Figure.exactly("Exit code on SIGTERM", server.stop(), 0),
            Figure("Seconds", round(time.monotonic() - start)),
        ]


def crashed(web: Web) -> int:
    """The number of jobs that failed through a fault of the server's."""
    count, token = 0, ""
    while True:
        page = web.get(f"/v1/jobs?state=STATE_FAILED&page_size=500&page_token={token}")
        for job in page["jobs"]:
            if job["error"]["code"] == traffic.grpc.StatusCode.INTERNAL.value[0]:
                print(f"a job failed: {job['error']['message']}", file=sys.stderr)
                count += 1
        if not (token := page["nextPageToken"]):
            return count


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    parser.add_argument("--seed", type=int, default=1, help="of all requests")
    parser.add_argument("--requests", type=int, default=5000, help="beside the extreme ones")
    parser.add_argument("--first", type=int, default=0, help="a request's number, to repeat it")
    parser.add_argument("--clients", type=int, default=4, help="at once")
    parser.add_argument("--cap", type=int, default=1024, help="MiB of resident memory")
    parser.add_argument("--no-peaks", action="store_true", help="leave out the first table")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        well = options.no_peaks or print_peaks(Path(scratch), options.cap)
        code = traffic.print_table({f"seed {options.seed}": run(Path(scratch), options)})
    return code if well else 1


if __name__ == "__main__":
    sys.exit(main())
