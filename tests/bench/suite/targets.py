"""The section `targets`: ratios of speed and memory, with both sides measured in this run."""

import math
from collections.abc import Callable
from statistics import median

from bench.suite import peers, problems, product, rivals, scaling, service, systems
from bench.suite.judge import shortfall
from bench.suite.processes import RunError
from bench.suite.report import duration, faster_row, paragraph, ratio_table, row
from bench.suite.settings import Settings
from support.servers import Server

PUBLISHED_SECONDS = 10


def _whole_process(settings: Settings) -> None:
    if not problems.RIG_FOLDER.exists():
        raise RunError("`../shared/data/multi-arm` is absent")
    problem = problems.rig("double")
    ours, theirs = [], []
    for _ in range(settings.size(3, 1)):
        ours.append(product.run_client(problem.path)[1].seconds)
        theirs.append(rivals.run("PySINDy", problem)[1].seconds)
    work = "real double pendulum, whole process"
    faster_row(work, median(ours), median(theirs), "PySINDy, six settings", 3)


def _polynomial(settings: Settings) -> None:
    limit = settings.size(PUBLISHED_SECONDS, 1)
    ours, theirs, any_capped = 0.0, 0.0, False
    with Server(settings.scratch / "polynomial") as server:
        api = product.Api(server)
        for system in systems.PAPER:
            path = system.paper_recording(settings)
            reading = {"coordinates": system.law.names.split(), "velocities": system.velocities}
            options: dict = {"search": "SEARCH_POLYNOMIAL"}
            result, fast = api.warm_fit(
                path, settings.size(5, 1), readOptions=reading, fitOptions=options
            )
            dataset, runs = api.upload(path), []
            options |= {"asPublished": True, "timeLimitSeconds": limit}
            for seed in range(settings.size(3, 1)):
                job = api.create(dataset, readOptions=reading, fitOptions=options | {"seed": seed})
                runs.append(api.result(job))
            middle = sorted(runs, key=lambda each: each["elapsedSeconds"])[len(runs) // 2]
            slow, capped = middle["elapsedSeconds"], "TIME_LIMIT" in middle["stopReason"]
            work = f"polynomial search, {system.name} ({product.verdict(result)})"
            faster_row(work, fast, slow, f"as published ({product.verdict(middle)})", 20, capped)
            ours, theirs, any_capped = ours + fast, theirs + slow, any_capped or capped
    faster_row("polynomial search, all five", ours, theirs, "as published", 20, any_capped)


def _noisy_double(settings: Settings) -> None:
    problem = problems.simulated(systems.NOISY_DOUBLE, settings)
    best = rivals.attempt("py-xl-sindy", problem, 0).best
    ours, theirs = [], []
    with Server(settings.scratch / "noisy") as server:
        # Taken in turns, so that a drift of the machine falls on both.
        for _ in range(settings.size(7, 1)):
            offers = rivals.run("py-xl-sindy", problem)[0]
            theirs += [offer["seconds"] for offer in offers if offer["setting"] == best.setting]
            result, seconds = product.Api(server).warm_fit(problem.path, settings.size(9, 1))
            ours.append(seconds)
    work = f"noisy double pendulum, in process ({product.verdict(result)})"
    faster_row(work, median(ours), median(theirs), "py-xl-sindy, its best setting alone", 10)


def _free_form(settings: Settings) -> None:
    for system in systems.FREE_FORM[: settings.size(None, 1)]:
        problem = problems.simulated(system, settings)
        first, error = peers.our_attempt(problem)
        if reason := shortfall(first.result, system):
            row(f"exact law, {system.name}", f"not found: {reason}", "–", "–", "–", "**missed**")
            continue
        repeats = [
            product.fit(problem.path, "--time-limit", 60) for _ in range(settings.size(2, 0))
        ]
        ours = median(fit.seconds for fit in [first, *repeats])
        # It always gets as long as we took, so that the question is decided.
        seconds = max(rivals.search_seconds(settings), math.ceil(ours))
        attempt = rivals.attempt("pyoperon", problem, seconds)
        reached = rivals.time_to_reach(attempt, error)
        faster_row(
            f"exact law, {system.name} (error {error:.1e})",
            ours,
            min(reached, attempt.candidates[-1].seconds),
            f"pyoperon (its least error {attempt.best.error:.1e})",
            1,
            bound=math.isinf(reached),
        )


TARGETS: dict[str, Callable[[Settings], None]] = {
    "real double pendulum": _whole_process,
    "polynomial search": _polynomial,
    "noisy double pendulum": _noisy_double,
    "exact law": _free_form,
    "ten times the rows": scaling.rows,
    "trivial job": service.trivial_job,
    "two workers": service.two_workers,
}


def run(settings: Settings) -> None:
    paragraph("## Targets")
    paragraph(
        "Times are medians of repeats, but for pyoperon's. *In process* is reading and fitting: "
        "for us the job's `elapsedSeconds`, and for a peer the time after its imports. "
        "The polynomial search runs in a warm server, on 101 simulated rows with velocities; "
        f"`--as-published` is capped at {duration(settings.size(PUBLISHED_SECONDS, 1))} a seed. "
        "Workers are timed from when their queue is filled. "
        "*Over* marks a rival that had not arrived when it was stopped."
    )
    ratio_table()
    for name, measure in TARGETS.items():
        try:
            if settings.wants(name):
                measure(settings)
        except RunError as error:
            row(name, error, "–", "–", "–", "**not measured**")
