"""Compares what the clients of a fault run saw with the database and the servers' logs."""

from __future__ import annotations

import json
import re
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from bench import traffic
from bench.traffic import FINAL_STATES, Figure, api, job_api
from support.servers import Server

Attempt = tuple[str, int]  # A job's id, and the number of the claim on it.
Query = Callable[[str], list]  # In the SQL, {body} stands for the column `body` in hexadecimal.
# Written to the log after a kill. The server's own first line can follow its first attempts.
KILLED = "killed"


@dataclass
class Story:
    """One job, as its client saw it."""

    request_id: str
    long: bool = False
    job_id: str = ""
    events: dict[str, list] = field(default_factory=lambda: {"sse": [], "grpc": []})
    retries: int = 0


@dataclass(frozen=True)
class Fault:
    kind: str
    held: set[Attempt]  # What the server was running at that moment.
    noticed: bool = False  # Of an outage: whether it turned every server's readiness off.


@dataclass
class Attempts:
    """What one server's log says of its attempts."""

    open: set[Attempt] = field(default_factory=set)
    succeeded: list[str] = field(default_factory=list)
    fenced: int = 0


def attempts_in_log(server: Server) -> Attempts:
    attempts = Attempts()
    for line in re.findall(r"^\{.*\}$", server.log(), re.MULTILINE):
        entry = json.loads(line)
        job, message = entry.get("job"), entry["message"]
        if message == KILLED:
            attempts.open.clear()
        elif message.startswith("started, attempt"):
            attempts.open.add((job, int(message.split()[-1])))
        elif re.match("succeeded|failed|handed back|its lease had passed on", message):
            attempts.open -= set(sorted(a for a in attempts.open if a[0] == job)[:1])
            attempts.succeeded += [job] if message.startswith("succeeded") else []
            attempts.fenced += message.startswith("its lease")
    return attempts


def stored_events(query: Query) -> dict[str, list]:
    events = defaultdict(list)
    for job_id, sequence, body in query("SELECT job_id, sequence, {body} FROM events ORDER BY 2"):
        event = job_api.JobEvent.FromString(bytes.fromhex(body))
        event.sequence = int(sequence)
        events[job_id].append(event)
    return events


def essence(events: list) -> list[tuple]:
    return [(e.sequence, e.state, e.message, e.progress.SerializeToString()) for e in events]


def is_orderly(events: list) -> bool:
    """Numbered from 1 without a gap, with one final event, which is the last."""
    ends = [event.sequence for event in events if event.state in FINAL_STATES]
    return [e.sequence for e in events] == [*range(1, len(events) + 1)] and ends == [len(events)]


def results_told(stories: list[Story], servers: list[Server]) -> dict[str, set[bytes]]:
    """Each job's distinct results, among its final events and a look-up on every replica."""
    told = defaultdict(set)
    for story in stories:
        for event in (event for seen in story.events.values() for event in seen):
            if event.HasField("job"):
                told[story.job_id].add(event.job.result.SerializeToString())
    for server in servers:
        with traffic.connect(server) as channel:
            stub = traffic.services.LeastActionServiceStub(channel)
            for job_id, results in told.items():
                job = stub.GetJob(api.GetJobRequest(id=job_id), timeout=60)
                results.add(job.result.SerializeToString())
    return told


def fault_figures(faults: list[Fault], logs: list[Attempts], query: Query) -> list[Figure]:
    jobs = {i: (int(e), int(c)) for i, e, c in query("SELECT id, epoch, crashes FROM jobs")}
    kinds = Counter(fault.kind for fault in faults)
    aimed = [fault for fault in faults if fault.kind in ("kill", "pause")]
    unnoticed = sum(not fault.noticed for fault in faults) - len(aimed)
    # A fault counts as a hit only if the database shows that the job had to be claimed again.
    hits = sum(any(jobs.get(i, (0, 0))[0] > n for i, n in fault.held) for fault in aimed)
    return [
        Figure("Kills", kinds["kill"]),
        Figure("Pauses past the lease", kinds["pause"]),
        Figure("Database restarts", kinds["restart"]),
        Figure("Database freezes", kinds["freeze"]),
        Figure("Full disks", kinds["full"]),
        Figure.exactly("Outages through which a server stayed ready", unnoticed, 0),
        Figure("Kills and pauses that cut off a running job", hits, "most", 2 * hits > len(aimed)),
        Figure("Attempts lost with their worker", sum(lost for _, lost in jobs.values())),
        Figure("Late attempts dropped by the fence", sum(log.fenced for log in logs)),
    ]


def audit(
    stories: list[Story], faults: list[Fault], servers: list[Server], query: Query
) -> list[Figure]:
    events = stored_events(query)
    logs = [attempts_in_log(server) for server in servers]
    commits = Counter(job for log in logs for job in log.succeeded)
    results: dict[str, Any] = dict(query("SELECT job_id, {body} FROM results"))
    told = results_told(stories, servers)
    for job_id, body in results.items():
        told[job_id].add(bytes.fromhex(body))
    succeeded = {
        (request_id, job_id)
        for request_id, job_id, state in query("SELECT request_id, id, state FROM jobs")
        if int(state) == job_api.STATE_SUCCEEDED and job_id in results
    }
    lost = sum((story.request_id, story.job_id) not in succeeded for story in stories)
    doubled = sum(len(told[job_id]) > 1 or commits[job_id] > 1 for job_id in events)
    watches = [(seen, events[s.job_id]) for s in stories for seen in s.events.values()]
    astray = sum(not seen or essence(seen) != essence(stored) for seen, stored in watches)

    def rows(table: str) -> int:
        return int(query(f"SELECT COUNT(*) FROM {table}")[0][0])

    return [
        Figure("Servers", len(servers)),
        *fault_figures(faults, logs, query),
        Figure("Calls and streams retried", sum(story.retries for story in stories)),
        Figure.exactly("Jobs in the database", rows("jobs"), len(stories)),
        Figure.exactly("Datasets in the database", rows("datasets"), len(stories)),
        Figure.exactly("Jobs lost, or without a result", lost, 0),
        Figure.exactly("Jobs with two results", doubled, 0),
        Figure.exactly(
            "Jobs with a gap or a second end in their events",
            sum(not is_orderly(stored) for stored in events.values()),
            0,
        ),
        Figure("Watchers", len(watches)),
        Figure("Events delivered", sum(len(seen) for seen, _ in watches)),
        Figure.exactly("Watchers whose events differ from the database's", astray, 0),
    ]
