"""py-xl-sindy: sparse regression on a catalogue of Lagrangian terms.

Without measured forces one term must set the scale; regression_mixed takes it as prior knowledge.
"""

import itertools
import time
from collections.abc import Iterator
from functools import partial

import numpy as np
import sympy
import xlsindy
from xlsindy.optimization import hard_threshold_sparse_regression, lasso_regression

from bench.adapters.task import Offer, serve, smoothed, weighted_sum

REGRESSIONS = {
    "Lasso": lasso_regression,
    "threshold 1e-3": partial(hard_threshold_sparse_regression, threshold=1e-3),
    "threshold 1e-6": partial(hard_threshold_sparse_regression, threshold=1e-6),
}


def fit(task: dict) -> Iterator[Offer]:
    began = time.perf_counter()
    motion = smoothed(task)
    count, terms = len(motion.names), task["catalogue"]
    clock = sympy.Symbol("t")
    symbols = xlsindy.symbolic_util.generate_symbolic_matrix(count, clock)
    scope = dict(zip(motion.state_names, symbols[1:3].ravel(), strict=True))
    expressions = np.array([sympy.sympify(term, scope) for term in terms])
    parts = [xlsindy.catalog_base.Lagrange(expressions, symbols, clock)]
    if task["friction"]:
        parts.append(xlsindy.catalog_base.Classical(symbols[2], np.ones((count, count), int)))
    preparation = time.perf_counter() - began

    for known, name in itertools.product(task["known"], REGRESSIONS):
        # Each setting is timed as if it were the only one.
        sympy.core.cache.clear_cache()
        began = time.perf_counter()
        solution, _ = xlsindy.simulation.regression_mixed(
            motion.positions,
            motion.velocities,
            motion.accelerations,
            clock,
            symbols,
            xlsindy.catalog.CatalogRepartition(parts),
            np.zeros_like(motion.positions),
            REGRESSIONS[name],
            pre_knowledge_type="indices",
            pre_knowledge_indices=np.array([terms.index(known)]),
        )
        seconds = preparation + time.perf_counter() - began
        lagrangian, friction = np.split(solution.ravel(), [len(terms)])
        by_coordinate = friction.reshape(-1, count).T if task["friction"] else np.empty(0)
        yield Offer(
            f"{name}, `{known}` known",
            str(np.count_nonzero(solution)),
            seconds,
            weighted_sum(lagrangian, terms),
            [weighted_sum(factors, motion.state_names[count:]) for factors in by_coordinate],
        )


if __name__ == "__main__":
    serve(fit)
