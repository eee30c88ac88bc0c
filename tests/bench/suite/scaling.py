"""How time and memory grow with the number of rows."""

import itertools
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np
from scipy.special import ellipj

from bench.suite import product
from bench.suite.report import duration, megabytes, within_row
from bench.suite.settings import Settings

STEP, FREQUENCY, AMPLITUDE, NOISE = 0.01, 3.0, 2.0, 1e-3
COLUMNS = 2
BLOCK = 10_000


def _write_pendulum(count: int, path: Path) -> None:
    """The exact solution, as an integrator would take minutes."""
    generator = np.random.default_rng(0)
    modulus = np.sin(AMPLITUDE / 2)
    with path.open("w") as file:
        file.write("t,theta\n")
        for first in range(0, count, BLOCK):
            times = STEP * np.arange(first, first + BLOCK)
            angles = 2 * np.arcsin(modulus * ellipj(FREQUENCY * times, modulus**2)[0])
            block = np.column_stack([times, angles + generator.normal(0, NOISE, BLOCK)])
            file.write("%.2f,%.6f\n" * BLOCK % tuple(block.ravel().tolist()))


def rows(settings: Settings) -> None:
    counts = settings.size([10**5, 10**6, 10**7], [10**5, 10**6])
    seconds, labels = {}, {}
    for count in counts:
        recipe = ("pendulum", count, STEP, FREQUENCY, AMPLITUDE, NOISE)
        path = settings.cached(recipe, partial(_write_pendulum, count))
        fits = [product.fit(path) for _ in range(settings.size(3, 1))]
        seconds[count] = median(fit.usage.seconds for fit in fits)
        labels[count] = f"{count:,} rows ({product.verdict(fits[0].result)})"
    for fewer, more in itertools.pairwise(counts):
        against = f"{labels[fewer]}: {duration(seconds[fewer])}"
        ratio = seconds[more] / seconds[fewer]
        within_row(f"{labels[more]}, whole process", duration(seconds[more]), against, ratio, 11)
    peak, doubles = median(fit.usage.children_bytes for fit in fits), 8 * COLUMNS * counts[-1]
    work = f"{counts[-1]:,} rows, the server's peak memory"
    against = f"the numbers as doubles: {megabytes(doubles)}"
    within_row(work, megabytes(peak), against, peak / doubles, 4)
