"""One simulation of a machine along a whole recording, from its printed model and its input."""

import math
from collections.abc import Callable

import numpy as np
import sympy
from scipy.interpolate import make_interp_spline

from bench.suite.processes import RunError
from support.rigs.forcing import printed_forces, printed_inputs
from support.rigs.mechanics import Mechanics

SPLINE_DEGREE = 7  # Silverbox's input has as few as three rows a period.
CREEP = 1e-3  # Dry friction is rounded off below this share of the usual speed.


def _functions(model: dict, speed: float) -> tuple[Callable, Callable]:
    """The acceleration, of (t, q, v, u); and what the sensor shows, of (t, q, v)."""
    (coordinate,), (signal,) = model["coordinates"], printed_inputs(model)
    law = Mechanics([coordinate["name"]], model["lagrangian"], model.get("dissipation", "0"))
    t, u = (sympy.Symbol(name, real=True) for name in ("t", signal["name"]))
    known = {symbol.name: symbol for symbol in [t, u, *law.state]}
    mass, pull, drag = (part[0] for part in law.equations)
    load = pull - drag + sympy.sympify(printed_forces(model)[0], known)
    load = load.replace(sympy.DiracDelta, lambda *_: sympy.S.Zero)
    load = load.replace(sympy.Heaviside, lambda x, *_: (1 + sympy.sign(x)) / 2)
    load = load.replace(sympy.sign, lambda x: sympy.tanh(x / (CREEP * speed)))
    shown = [sensor["expression"] for sensor in model.get("sensors", [])] or [coordinate["name"]]
    return (
        sympy.lambdify([t, *law.state, u], load / mass, "math"),
        sympy.lambdify([t, *law.state], sympy.sympify(shown[0], known), "numpy"),
    )


def _runge_kutta(
    accelerate: Callable, t: float, q: float, v: float, step: float, inputs: list[list[float]]
) -> np.ndarray:
    """`inputs` has the start, middle and end of each step. Gives a row of t, q and v for each."""
    half, path = step / 2, [(t, q, v)]
    for first, middle, last in inputs:
        a1 = accelerate(t, q, v, first)
        a2 = accelerate(t + half, q + half * v, v + half * a1, middle)
        a3 = accelerate(t + half, q + half * (v + half * a1), v + half * a2, middle)
        a4 = accelerate(t + step, q + step * (v + half * a2), v + step * a3, last)
        q += step * (v + step * (a1 + a2 + a3) / 6)
        v += step * (a1 + 2 * (a2 + a3) + a4) / 6
        t += step
        path.append((t, q, v))
    return np.array(path)


def free_run_error(model: dict, rows: np.ndarray, lead: int, skipped: int, parts: int = 4) -> float:
    """The RMS error on rows of (t, q, input), but for the first `skipped`; infinite if it diverges.

    The start is the end of a parabola through the first `lead` rows. A row takes `parts` steps.
    """
    counts = len(model["coordinates"]), len(printed_inputs(model))
    if counts != (1, 1):
        raise RunError("has {} coordinates and {} inputs, for one of each".format(*counts))
    (signal,), (stamps, measured, driven) = printed_inputs(model), rows.T
    # The stamps are an even clock's, rounded.
    times, step = np.linspace(0, stamps[-1] - stamps[0], len(rows), retstep=True)
    begin, short = float(times[lead - 1]), float(step / parts)
    q, v, _ = np.polynomial.polynomial.polyfit(times[:lead] - begin, measured[:lead], 2).tolist()
    # Just inside each step, so that a held input changes between two of them.
    stages = np.arange(parts * (len(rows) - lead))[:, None] + [1e-6, 0.5, 1 - 1e-6]
    felt = (begin + short * stages - signal.get("delaySeconds", 0)).clip(0, times[-1])
    inputs = make_interp_spline(times, driven, 0 if signal.get("held") else SPLINE_DEGREE)(felt)
    accelerate, show = _functions(model, float(np.diff(measured).std() / step))
    try:
        path = _runge_kutta(accelerate, begin, q, v, short, inputs.tolist())[::parts]
    except (ArithmeticError, ValueError):
        return math.inf
    with np.errstate(all="ignore"):
        error = float(np.sqrt(np.mean((show(*path.T) - measured[lead - 1 :])[skipped:] ** 2)))
    return error if math.isfinite(error) else math.inf
