"""PySINDy: sparse regression of the accelerations, at six thresholds."""

import time
from collections.abc import Iterator

import numpy as np
import pysindy

from bench.adapters.task import Offer, serve, smoothed, weighted_sum

# Shares of an acceleration's norm, as columns and targets are normalised.
THRESHOLDS = [1e-5, 1e-4, 1e-3, 5e-3, 2e-2, 1e-1]


def fit(task: dict) -> Iterator[Offer]:
    began = time.perf_counter()
    motion = smoothed(task)
    # The library is evaluated once for the sweep, where SINDy.fit would do it for each setting.
    scope = vars(np) | dict(zip(motion.state_names, motion.states.T, strict=True))
    ones = np.ones(len(motion.positions))
    library = np.column_stack([ones * eval(feature, scope) for feature in task["features"]])
    norms = np.linalg.norm(motion.accelerations, axis=0)
    preparation = time.perf_counter() - began
    for threshold in THRESHOLDS:
        began = time.perf_counter()
        optimizer = pysindy.STLSQ(threshold, alpha=threshold / 100, normalize_columns=True)
        coefficients = optimizer.fit(library, motion.accelerations / norms).coef_ * norms[:, None]
        yield Offer(
            f"threshold {threshold:g}",
            str(np.count_nonzero(coefficients)),
            preparation + time.perf_counter() - began,
            motion.unit_masses,
            [weighted_sum(equation, task["features"]) for equation in coefficients],
        )


if __name__ == "__main__":
    serve(fit)
