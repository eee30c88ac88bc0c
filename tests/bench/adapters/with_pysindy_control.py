"""PySINDy with control: the acceleration of one coordinate x, which an input u drives."""

import time
from collections.abc import Iterator

import numpy as np
import pysindy
from scipy.interpolate import make_interp_spline
from scipy.signal import savgol_filter

from bench.adapters.task import DEGREE, Offer, serve, weighted_sum

# Shares of the acceleration's norm, as columns and targets are normalised.
THRESHOLDS = [1e-4, 1e-3, 5e-3, 2e-2, 1e-1]
EDGE_ROWS = 100  # Derivatives are poor at the ends.


def _series(times: np.ndarray, x: np.ndarray, u: np.ndarray, window: int) -> np.ndarray:
    """Columns of x, its two derivatives and u. Both are smoothed alike, to keep their ratio."""
    if window:
        series = [savgol_filter(x, window, DEGREE, order, times[1]) for order in range(3)]
        series.append(savgol_filter(u, window, DEGREE))
    else:
        spline = make_interp_spline(times, x, DEGREE)
        series = [*(spline(times, order) for order in range(3)), u]
    return np.column_stack(series)[EDGE_ROWS:-EDGE_ROWS]


def _library(dry: bool) -> pysindy.GeneralizedLibrary:
    libraries = [pysindy.PolynomialLibrary(3), pysindy.IdentityLibrary()]
    inputs = [[0, 1], [2]]
    if dry:
        libraries.append(pysindy.CustomLibrary([lambda v: np.sign(v)], [lambda v: f"sign({v})"]))
        inputs.append([1])
    return pysindy.GeneralizedLibrary(libraries, inputs_per_library=inputs)


def fit(task: dict) -> Iterator[Offer]:
    began = time.perf_counter()
    stamps, x, u = np.loadtxt(task["path"], delimiter=",", skiprows=1).T
    times = np.linspace(0, stamps[-1] - stamps[0], len(stamps))
    reading = time.perf_counter() - began
    for window in task["windows"]:
        began = time.perf_counter()
        series = _series(times, x, u, window)
        states, rates, control = series[:, :2], series[:, 1:3], series[:, 3:]
        norms, preparation = np.linalg.norm(rates, axis=0), reading + time.perf_counter() - began
        for threshold in THRESHOLDS:
            began = time.perf_counter()
            optimizer = pysindy.STLSQ(threshold, alpha=threshold / 100, normalize_columns=True)
            model = pysindy.SINDy(optimizer, _library(task["dry"]))
            names = ["x", "x_dot", "u"]
            model.fit(states, float(times[1]), x_dot=rates / norms, u=control, feature_names=names)
            coefficients = model.coefficients()[1] * norms[1]
            terms = [
                name.replace(" ", "*").replace("^", "**") for name in model.get_feature_names()
            ]
            yield Offer(
                f"{f'window {window}' if window else 'spline'}, threshold {threshold:g}",
                str(np.count_nonzero(coefficients)),
                preparation + time.perf_counter() - began,
                "x_dot**2/2",
                [weighted_sum(coefficients, terms)],
            )


if __name__ == "__main__":
    serve(fit)
