"""The section `intervals`: how often a coefficient's 95 % interval holds the truth."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from statistics import NormalDist

import numpy as np
import sympy

from bench.suite import systems
from bench.suite.product import Api
from bench.suite.report import outcome, paragraph, row, table
from bench.suite.settings import Settings
from bench.suite.systems import System
from support.servers import Server
from support.systems import PENDULUM

HALF_WIDTH = NormalDist().inv_cdf(0.975)
STUDIES = [
    (System("damped pendulum", PENDULUM, [[2.5, 0]], [], noise=0.02), 200),
    (replace(systems.DOUBLE, seconds=10, step=0.02, noise=0.01), 100),
]


@cache
def _shape(text: str) -> sympy.Expr:
    return sympy.sympify(text)


def _true_terms(system: System) -> dict[tuple[bool, sympy.Expr], float]:
    """By whether they are dissipative, and their shape. The laws have the printed scale."""
    return {
        (dissipative, shape): float(coefficient)
        for dissipative, text in [(False, system.law.lagrangian), (True, system.law.dissipation)]
        for shape, coefficient in _shape(text).as_coefficients_dict().items()
        if coefficient
    }


def _noisy_datasets(system: System, count: int, settings: Settings, api: Api) -> Iterator[str]:
    clean = np.loadtxt(replace(system, noise=0).recording(settings), delimiter=",", skiprows=1)
    header, path = ",".join(["t", *system.law.names.split()]), settings.scratch / "noisy.csv"
    for seed in range(count):
        rows = clean.copy()
        rows[:, 1:] += np.random.default_rng(seed).normal(0, system.noise, rows[:, 1:].shape)
        np.savetxt(path, rows, "%.9g", ",", header=header, comments="")
        yield api.upload(path)


def _study(system: System, count: int, settings: Settings, api: Api) -> None:
    jobs = [api.create(dataset) for dataset in _noisy_datasets(system, count, settings, api)]
    models = [api.result(job).get("model", {"terms": []}) for job in jobs]
    fits = [{(t["dissipative"], _shape(t["shape"]["text"])): t for t in m["terms"]} for m in models]
    truths = _true_terms(system)
    right = sum(fit.keys() == truths.keys() for fit in fits)
    name = f"{system.name}, noise {system.noise:g}"
    for key, truth in truths.items():
        terms = [fit[key] for fit in fits if key in fit]
        if terms and all(term["fixed"] for term in terms):
            continue
        scores = np.array(
            [(t["coefficient"] - truth) / t["standardError"] for t in terms if "standardError" in t]
        )
        held = int(np.sum(np.abs(scores) <= HALF_WIDTH))
        row(
            name,
            f"{right} of {count}",
            f"`{key[1]}` in {'R' if key[0] else 'L'}",
            f"{held} of {count} ({100 * held / count:.1f} %)",
            f"{scores.mean():+.2f} ± {scores.std():.2f}" if len(scores) else "–",
            outcome(90 * count <= 100 * held <= 99 * count),
        )


def run(settings: Settings) -> None:
    paragraph("## Error bars")
    paragraph(
        "Each fit has the same simulated motion, its own seeded noise and no flags. An interval is "
        f"the coefficient ± {HALF_WIDTH:.2f} standard errors, and should hold the truth in 90–99 % "
        "of the fits; a fit without the term counts against it. The score is the coefficient's "
        "error in standard errors, which ideally has mean 0 and deviation 1."
    )
    table("system", "exactly the true terms", "term", "holds the truth", "score", "outcome")
    with Server(settings.scratch / "intervals") as server:
        for system, count in STUDIES:
            if settings.wants(system.name):
                _study(system, settings.size(count, count // 20), settings, Api(server))
