"""Several servers on one PostgreSQL database."""

import signal
from concurrent.futures import ThreadPoolExecutor

from support.waiting import until
from support.web import Web, whole_history


def test_replicas_start_together_and_share_one_queue(start, shared_store, swing):
    with ThreadPoolExecutor(4) as pool:
        servers = list(pool.map(lambda _: start("--workers", 1, store=shared_store), range(4)))
        webs = [Web(server.http) for server in servers]
        [repeated] = set(pool.map(lambda web: web.fit(swing, "request_id=same"), webs))
    dataset = webs[0].post("/v1/datasets", swing.read_bytes())["id"]
    ids = [repeated] + [web.post("/v1/jobs", {"datasetId": dataset})["id"] for web in webs * 2]
    for job_id in ids:
        first, *others = (web.finish(job_id) for web in webs)
        assert first["state"] == "STATE_SUCCEEDED" and others == [first] * 3
        assert sum(f"job={job_id} started" in server.log() for server in servers) == 1
    assert shared_store.count("results") == shared_store.count("jobs") == len(ids)


def test_a_job_is_watched_and_cancelled_through_another_replica(start, shared_store):
    worker = Web(start(store=shared_store).http)
    job_id = worker.fit_long()
    worker.await_model(job_id)
    other = Web(start(store=shared_store).http)
    events = other.events(job_id)
    first = next(events)
    other.post(f"/v1/jobs/{job_id}/cancel")
    job = whole_history([first, *events])
    assert job["state"] == "STATE_CANCELLED" and "model" in job["result"]
    assert job == worker.job(job_id)


def test_a_stopping_replica_hands_its_job_to_another_without_waiting_for_the_lease(
    start, shared_store
):
    leaving = start("--lease", 1000, store=shared_store)
    job_id = Web(leaving.http).fit_long()
    Web(leaving.http).reach(job_id, "STATE_RUNNING")
    staying = start("--max-job-seconds", 1, store=shared_store)
    assert leaving.stop() == 0
    assert Web(staying.http).finish(job_id)["state"] == "STATE_SUCCEEDED"


def test_a_replica_paused_past_its_lease_is_fenced_out(start, shared_store):
    paused = start("--lease", 2, store=shared_store)
    job_id = Web(paused.http).fit_long()
    Web(paused.http).await_model(job_id)
    paused.process.send_signal(signal.SIGSTOP)
    successor = start(store=shared_store)
    until(lambda: f"job={job_id} started" in successor.log(), "the job has passed on")
    claim, logged = shared_store.run("SELECT epoch FROM jobs"), len(paused.log())
    paused.process.send_signal(signal.SIGCONT)
    until(lambda: "attempt is dropped" in paused.log()[logged:], "the stale attempt is dropped")
    web = Web(successor.http)
    assert web.job(job_id)["state"] == "STATE_RUNNING"
    job = web.cancel(job_id)
    assert job == Web(paused.http).finish(job_id)
    until(lambda: f"job={job_id} cancelled" in successor.log(), "the successor has ended it")
    assert shared_store.run("SELECT epoch FROM jobs") == claim
