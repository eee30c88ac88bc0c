"""The section `genetic`: how surely and how soon the genetic search finds an exact law."""

import itertools
import json
import math
import subprocess
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median

from bench.suite import product, systems
from bench.suite.judge import EXACT, shortfall
from bench.suite.processes import RunError
from bench.suite.report import (
    duration,
    faster_row,
    number,
    outcome,
    paragraph,
    ratio_table,
    row,
    table,
)
from bench.suite.settings import Settings
from bench.suite.systems import System
from support.servers import BIN

LIMIT_SECONDS = 60
PUBLISHED_SECONDS = 30
# A system that has already missed its target gets no further seed after this long.
PATIENCE_SECONDS = 90
NEGLIGIBLE = 1e-4


def _search(path: Path, seed: int, limit: int, *flags: object) -> product.Fit:
    return product.fit(path, "--search", "genetic", "--seed", seed, "--time-limit", limit, *flags)


def _recover(system: System, settings: Settings) -> None:
    path, seeds = system.recording(settings), settings.size(10, 1)
    allowed = seeds // 10
    times: list[float] = []
    misses: Counter[str] = Counter()
    for seed in range(1, seeds + 1):
        if misses.total() > allowed and sum(times) > PATIENCE_SECONDS:
            break
        fit = _search(path, seed, settings.size(LIMIT_SECONDS, 15))
        times.append(fit.seconds)
        if reason := shortfall(fit.result, system):
            misses[reason] += 1
    row(
        system.name,
        f"`{system.law.lagrangian}`",
        f"{len(times) - misses.total()} of {len(times)}",
        duration(median(times)),
        duration(max(times)),
        ", ".join(f"{count} {reason}" for reason, count in misses.items()) or "–",
        outcome(misses.total() <= allowed),
    )


def _against_published(settings: Settings) -> None:
    system = systems.LARGE_SWING
    path, limit = system.paper_recording(settings), settings.size(PUBLISHED_SECONDS, 2)
    flags = ["--coordinates", system.law.names, "--velocities", *system.velocities]
    seeds = range(1, settings.size(3, 1) + 1)
    fits = [_search(path, seed, limit, *flags) for seed in seeds]
    ours = [math.inf if shortfall(fit.result, system) else fit.seconds for fit in fits]
    fits = [_search(path, seed, limit, "--as-published", *flags) for seed in seeds]
    theirs = [math.inf if shortfall(f.result, system, NEGLIGIBLE) else f.seconds for f in fits]
    # A run that did not find the law would have needed at least as long as it had.
    at_least = median(fit.seconds for fit in fits)

    def found(times: list[float]) -> str:
        return f"found by {sum(map(math.isfinite, times))} of {len(times)} seeds"

    work = f"large-swing pendulum, 101 rows ({found(ours)})"
    rival = f"as published, capped at {limit} s ({found(theirs)})"
    faster_row(work, median(ours), at_least, rival, 100, bound=median(theirs) > at_least)


def _two_threads(kind: str, chosen: list[System], seeds: int, settings: Settings) -> None:
    """Each search runs on one thread, on two, and twice side by side on one each, in turn."""
    pairs, side_by_side = [], 0.0
    with ThreadPoolExecutor(2) as pool:
        for seed, system in itertools.product(range(1, seeds + 1), chosen):
            search = partial(_search, system.recording(settings), seed, LIMIT_SECONDS, "--threads")
            pairs.append([search(1), search(2)])
            side_by_side += sum(fit.seconds for fit in pool.map(search, (1, 1))) / 4
    one, two = (sum(fit.seconds for fit in fits) for fits in zip(*pairs, strict=True))
    faster_row(f"two threads, {len(pairs)} {kind}", two, one, "one thread", 1.7)
    limit = (duration(side_by_side), f"one by one: {duration(one)}", number(one / side_by_side))
    row("the machine's limit for these: two processes side by side", *limit, "–", "–")
    timeless = [[fit.result | {"elapsedSeconds": 0} for fit in pair] for pair in pairs]
    same = all(first == second for first, second in timeless)
    results = [result for pair in timeless for result in pair]
    measured = "identical" if same else "different"
    if any(result["stopReason"] != "STOP_REASON_FINISHED" for result in results):
        measured += ", and cut short by the clock"
    row("their results on two threads", measured, "one thread", "–", "identical", outcome(same))


def _evaluator(settings: Settings) -> None:
    program = BIN / "evaluator_bench"
    if not program.exists():
        raise RunError("not built")
    flags = ["--benchmark_format=json", f"--benchmark_repetitions={settings.size(5, 1)}"]
    runs = json.loads(subprocess.check_output([program, *flags]))["benchmarks"]
    units = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1}
    vector, scalar = (
        median(run["real_time"] * units[run["time_unit"]] for run in runs if run["name"] == name)
        for name in ("Evaluate/vector", "Evaluate/scalar")
    )
    faster_row("vector evaluator", vector, scalar, "its scalar build", 3)


def run(settings: Settings) -> None:
    paragraph("## The genetic search")
    paragraph(
        f"`--search genetic --time-limit {settings.size(LIMIT_SECONDS, 15)}` on clean positions "
        "from our own simulation, of two or three runs each. A seed recovers the law if the "
        f"verdict is `LAW_FOUND`, the accelerations are right to {EXACT:g} along an unseen run, "
        "and there are no more terms than in the truth. The target is nine seeds in ten; a system "
        f"that has missed it gets no further seed after {PATIENCE_SECONDS} s. Times are in process."
    )
    table("system", "Lagrangian", "recovered", "median", "longest", "misses", "outcome")
    every = systems.FREE_FORM + systems.FURTHER_FREE_FORM
    for system in settings.choose(every, lambda s: s.name):
        _recover(system, settings)

    some, seeds = settings.size(None, 1), settings.size(3, 1)
    ratio_table()
    for name, measure in {
        "as published": lambda: _against_published(settings),
        "two threads, noisy": lambda: _two_threads(
            "searches in noise", systems.NOISY[:some], seeds, settings
        ),
        "two threads, clean": lambda: _two_threads(
            "searches from the table above", every[:some], seeds, settings
        ),
        "vector evaluator": lambda: _evaluator(settings),
    }.items():
        try:
            if settings.wants(name):
                measure()
        except RunError as error:
            row(name, error, "–", "–", "–", "**not measured**")
