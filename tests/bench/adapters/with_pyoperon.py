"""pyoperon: genetic programming of each acceleration, with the best model at rising times."""

import time
from collections.abc import Iterator

from pyoperon.sklearn import SymbolicRegressor

from bench.adapters.task import Offer, serve, smoothed

MOST_ROWS = 1000
# Each offer costs the judge a set of forecasts, so they come at times this factor apart.
SPACING = 1.6


def fit(task: dict) -> Iterator[Offer]:
    began = time.perf_counter()
    motion = smoothed(task, MOST_ROWS)
    regressors = [
        SymbolicRegressor(
            allowed_symbols=f"{task['operators']},constant,variable",
            population_size=300,
            generations=2,
            max_length=40,
            optimizer_iterations=3,
            # The default would take models whose R² differs by under 1e-5 for equals.
            epsilon=1e-14,
            objectives=["nmse"],
            model_selection_criterion="mean_squared_error",
            n_threads=task["threads"],
            warm_start=True,
        )
        for _ in motion.names
    ]
    seconds, offered, rounds = 0.0, 0.0, 0
    while seconds < task["seconds"]:
        rounds += 1
        for regressor, target in zip(regressors, motion.accelerations.T, strict=True):
            regressor.set_params(random_state=rounds).fit(motion.states, target)
        seconds = time.perf_counter() - began
        if seconds >= min(SPACING * offered, task["seconds"]):
            offered = seconds
            texts = [r.get_model_string(r.model_, 12, motion.state_names) for r in regressors]
            yield Offer(
                f"generation {rounds * regressors[0].generations}",
                f"{sum(r.model_.Length for r in regressors)} nodes",
                seconds,
                motion.unit_masses,
                [text.replace("^", "**") for text in texts],
            )


if __name__ == "__main__":
    serve(fit)
