"""The section `peers`: every tool on the same recordings, before one judge."""

import math
from functools import cache

from bench.suite import problems, product, rivals, systems
from bench.suite.judge import forecast_error
from bench.suite.problems import Problem
from bench.suite.processes import RunError, Usage
from bench.suite.report import duration, megabytes, paragraph, row, table
from bench.suite.settings import Settings
from support.systems import Law

METHOD = [
    "Every tool reads the same file of positions and may use every core. The error is the RMS "
    "error of the positions in forecasts that SciPy makes from each tool's printed model, from "
    "states that no tool saw; the least is in bold. *Fit* is the time in process, without imports, "
    "of the model shown. *Process* is the whole program, with a peer's whole sweep. Memory is the "
    "peak resident size, ours of the client and its private server together. Times are of one run.",
    "leastaction gets no hints and returns one model. The peers get hints, and the judge picks the "
    "best of their models, which favours them. They share a Savitzky–Golay smoother, whose window "
    "on simulated data is the one that comes nearest to the true accelerations.",
]
PEER_METHODS = """
- PySINDy: STLSQ at six thresholds, on a library made for the system: trigonometric terms times
  velocities for pendulums, inverse powers of the radius for Kepler, and otherwise polynomials.
- py-xl-sindy: a catalogue that holds the true terms, with their inner constants, and a few others.
  Six settings: a kinetic or a potential term is known, with Lasso or one of two hard thresholds.
- pyoperon: regresses each smoothed acceleration, with suitable operators and Levenberg–Marquardt
  on the constants. It is **capped at {seconds} s** a recording, and may do better with more.
- A peer's process is stopped after {timeout} s more than that."""


@cache
def our_attempt(problem: Problem) -> tuple[product.Fit, float]:
    """The fit, and its forecast error."""
    fit = product.fit(problem.path, "--time-limit", 60)
    if "model" not in fit.result:
        raise RunError("gave no model")
    return fit, forecast_error(Law.of(fit.result["model"]), problem.stretches)


def _entry(tool: str, problem: Problem, settings: Settings) -> tuple[rivals.Candidate, Usage]:
    if tool in rivals.PEERS:
        seconds = rivals.search_seconds(settings) if tool == "pyoperon" else 0
        attempt = rivals.attempt(tool, problem, seconds)
        return attempt.best, attempt.usage
    fit, error = our_attempt(problem)
    size = str(len(fit.result["model"]["terms"]))
    return rivals.Candidate(product.verdict(fit.result), size, fit.seconds, error), fit.usage


def _compare(problem: Problem, settings: Settings) -> None:
    entries, failures = {}, {}
    for tool in ["leastaction", *rivals.PEERS]:
        try:
            entries[tool] = _entry(tool, problem, settings)
        except RunError as error:
            failures[tool] = error
    least = min((model.error for model, _ in entries.values()), default=math.inf)
    for tool, (model, usage) in entries.items():
        mark = "**" if model.error == least else ""
        shown = f"{mark}{model.error:.2e}{mark}" if math.isfinite(model.error) else "no forecast"
        costs = duration(model.seconds), duration(usage.seconds), megabytes(usage.total_bytes)
        row(problem.name, tool, shown, model.size, *costs, model.setting)
    for tool, failure in failures.items():
        row(problem.name, tool, *["–"] * 5, failure)


def _group(title: str, about: str, chosen: list[Problem], settings: Settings) -> None:
    if chosen:
        paragraph(f"### {title}")
        paragraph(about)
        table("data", "tool", "error", "terms", "fit", "process", "memory", "verdict or setting")
    for problem in chosen:
        _compare(problem, settings)


def run(settings: Settings) -> None:
    paragraph("## Beside the peers")
    paragraph(f"From PyPI: {'; '.join(map(rivals.version, rivals.PEERS))}.")
    for text in METHOD:
        paragraph(text)
    seconds = rivals.search_seconds(settings)
    print(PEER_METHODS.format(seconds=seconds, timeout=rivals.TIMEOUT_SECONDS))
    if problems.RIG_FOLDER.exists():
        about = (
            "Recordings by Kaheman, Fasel, Bramburger, Strom, Kutz and Brunton (arXiv:2205.06231). "
            f"Forecasts of {problems.RIG_HORIZON} s on their validation files, in radians."
        )
        sizes = settings.choose(problems.RIGS, lambda size: f"real {size} pendulum")
        _group("Real rigs", about, [problems.rig(size) for size in sizes], settings)
    else:
        paragraph("The real rigs are skipped: `../shared/data/multi-arm` is absent.")
    about = f"Our own simulation. Forecasts of {problems.SIMULATED_HORIZON} s along another run."
    for title, group in [("Noisy systems", systems.NOISY), ("Free-form laws", systems.FREE_FORM)]:
        chosen = settings.choose(group, lambda s: f"noisy {s.name}" if s.noise else s.name)
        _group(title, about, [problems.simulated(each, settings) for each in chosen], settings)
